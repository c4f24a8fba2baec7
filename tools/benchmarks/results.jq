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

def seeds: (.runs | length) as $found | if $found == .seeds then "\($found)" else "\($found) of \(.seeds)" end;
def name: "`\(.protocol)`" | sub("-15s`"; "` at 15 s") | sub("-unbuffered`"; "` without buffer");

def spread: [.runs[].delivery_ratio] | "\(min | fixed(2)) to \(max | fixed(2))";
def millis(figure): mean(figure | values * 1000) | fixed(0);

def measurements:
  map(select(.runs != []) | [
    "`\(.scenario)`", name, seeds,
    (mean(.delivery_ratio) | fixed(3)), spread, (mean(.connected_ratio) | fixed(3)),
    "\(millis(.mean_delay_s)) / \(millis(.median_delay_s)) / \(millis(.p95_delay_s))",
    (mean(.mean_hops) | fixed(1)), (mean(.path_stretch) | fixed(2)), (mean(.duplicates) | fixed(1)),
    (mean(.control_bytes_per_node_s) | fixed(0)), (mean(.cpu_s) | fixed(0))
  ])
  | table(["Scenario", "Protocol", "Seeds", "Delivery", "Over seeds", "Connected",
           "Delay, ms", "Hops", "Stretch", "Duplicates", "Control", "CPU, s"]);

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

# Our protocol against the stock one that delivers most, over the seeds that all four have.
def contests:
  map(select(.table | IN("unicast", "anycast")))
  | group_by([.table == "anycast", .scenario])
  | map(
      . as $rows
      | map(reduce $rows[] as $other (.; shared_with($other)))
      | .[0] as $ours
      | select($ours.runs != [])
      | (.[1:] | max_by(mean(.delivery_ratio))) as $rival
      | [$ours.runs, $rival.runs | map(.delivery_ratio)] | transpose | map(.[0] - .[1])
      | (add / length) as $lead
      | ["`\($ours.scenario)`", ($ours | name), ($rival | name),
         "\(if $lead < 0 then "-" else "" end)\($lead | fabs | fixed(3)) ± \(margin | fixed(3))",
         (if ($lead | fabs) <= (margin // 0) then "level" elif $lead < 0 then "**behind**" else "ahead" end),
         "\(map(select(. < 0)) | length) of \(length)"]
    )
  | table(["Scenario", "Ours", "Best stock protocol", "Lead in delivery", "We are", "Seeds lost"]);

(group_by(.table) | map({key: .[0].table, value: (measurements + missing)}) | from_entries)
+ {contests: contests}
| reduce to_entries[] as {$key, $value} ($page;
    sub("<!-- \($key) -->\n[^<]*<!-- end -->"; "<!-- \($key) -->\n\n\($value)\n\n<!-- end -->"))
