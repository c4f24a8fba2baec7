# Takes the rows that results.sh collects, and fills each <!-- NAME --> ... <!-- end --> of $page.

def mean(figure): [.runs[] | figure | values] | if length > 0 then add / length else null end;

def fixed($digits):
  if . == null then "-"
  else (. * pow(10; $digits) | round | tostring) as $whole
    | (("0" * ($digits + 1 - ($whole | length)) // "") + $whole)
    | if $digits == 0 then . else .[:-$digits] + "." + .[-$digits:] end
  end;

def line: "| " + join(" | ") + " |";
def table($heads): [($heads | line), ($heads | map("---") | line), (.[] | line)] | join("\n");

def name: "`\(.protocol)`" | sub("-15s`"; "` at 15 s") | sub("-paths`"; "` with `PathCache`")
  | sub("-short`"; "` with a short queue") | sub("-unbuffered`"; "` without buffer");
def spread(figure; $digits): [.runs[] | figure] | "\(min | fixed($digits)) to \(max | fixed($digits))";
def millis(figure): mean(figure | values * 1000);

def measurements:
  map(select(.runs != []) | [
    "`\(.scenario)`", name, "\(.runs | length)",
    (mean(.delivery_ratio) | fixed(3)), spread(.delivery_ratio; 2), (mean(.connected_ratio) | fixed(3)),
    "\(mean(.extra.delivery_within_100ms) | fixed(3)) / \(mean(.extra.delivery_within_1s) | fixed(3))",
    ([millis(.mean_delay_s), millis(.median_delay_s), millis(.p95_delay_s) | fixed(0)] | join(" / ")),
    (mean(.path_stretch) | fixed(2)), (mean(.extra.flow_fairness) | fixed(2)),
    (mean(.duplicates) | fixed(0)), (mean(.control_bytes_per_node_s) | fixed(0)),
    (millis(.extra.airtime_per_delivered_s) | fixed(1))
  ])
  | table(["Scenario", "Protocol", "Seeds", "Delivery", "Over seeds", "Connected", "Within 100 ms / 1 s",
           "Delay, ms", "Stretch", "Fairness", "Duplicates", "Control", "Airtime, ms"]);

def transfers:
  map(select(.runs != []) | [
    name, "\(.runs | length)", (mean(.extra.goodput_bps / 1e6) | fixed(2)), spread(.extra.goodput_bps / 1e6; 2),
    (mean(.extra.flow_fairness) | fixed(2)), (mean(.control_bytes_per_node_s) | fixed(0))
  ])
  | table(["Protocol", "Seeds", "Goodput, Mb/s", "Over seeds", "Fairness", "Control"]);

def radios:
  . as $rows
  | (map(select(.scenario == $rows[0].scenario) | name)) as $names
  | [range(0; length; $names | length) as $first | .[$first:$first + ($names | length)]
     | select(all(.runs != []))
     | ["`\(.[0].scenario)`", "\(.[0].runs[0].settings.dataRate)", "\(map(.runs | length) | min)"]
       + map(mean(.delivery_ratio / .connected_ratio) | fixed(3))
       + [.[0] | millis(.extra.airtime_per_delivered_s) | fixed(1)]]
  | table(["Radio", "Mb/s", "Seeds"] + $names + ["Airtime of \($names[0]), ms"]);

# The rows that have no run yet, as a sentence.
def missing:
  map(select(.runs == [])) | group_by(.scenario)
  | map("\(map(name) | join(", ")) on `\(.[0].scenario)`")
  | if . == [] then "" else "\n\nNot run: \(join("; "))." end;

def shared_with($other): .runs |= map(select(.seed | IN($other.runs[].seed)));

# Half the width of the 95% interval of a mean, by Student's t, for 2 to 10 values.
def margin:
  length as $count | (add / $count) as $mean
  | [12.706, 4.303, 3.182, 2.776, 2.571, 2.447, 2.365, 2.306, 2.262][$count - 2] as $t
  | if $count < 2 then null else $t * (map(pow(. - $mean; 2)) | add / ($count - 1) / $count | sqrt) end;

# Our lead in a figure over the stock protocol that is best at it on the seeds that all have. It is
# taken over all the seeds of those two.
def lead(figure):
  . as $rows
  | (.[1:] | map(select(.protocol != "fdmr-demand"))
     | max_by(reduce $rows[] as $other (.; shared_with($other)) | mean(figure))) as $rival
  | [(.[0] | shared_with($rival)), ($rival | shared_with($rows[0])) | [.runs[] | figure]]
  | transpose | map(.[0] - .[1])
  | (add / length) as $lead
  | (if ($lead | fabs) <= (margin // 0) then "level with" elif $lead < 0 then "**behind**" else "ahead of" end) as $verdict
  | "\($verdict) \($rival | name)",
    "\(if $lead < 0 then "-" else "" end)\($lead | fabs | fixed(3)) ± \(margin | fixed(3))";

def contests:
  map(select((.table | IN("unicast", "anycast")) and .runs != []))
  | group_by([.table == "anycast", .scenario])
  | map(select(length > 2)
        | ["`\(.[0].scenario)`", (.[0] | name), lead(.delivery_ratio), lead(.extra.delivery_within_100ms)])
  | table(["Scenario", "Ours", "In delivery", "Lead", "Within 100 ms", "Lead"]);

def figures:
  if .[0].table == "transfers" then transfers elif .[0].table == "radios" then radios else measurements end;

(group_by(.table) | map({key: .[0].table, value: (figures + missing)}) | from_entries)
+ {contests: contests}
| reduce to_entries[] as {$key, $value} ($page;
    sub("<!-- \($key) -->\n[^<]*<!-- end -->"; "<!-- \($key) -->\n\n\($value)\n\n<!-- end -->"))
