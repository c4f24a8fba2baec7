-- Dissects every frame of docs/design/wire-format.md, from fieldd or from ns-3, as the protocol "fbr".
--
--   tshark -X lua_script:tools/wireshark/field-routing.lua -r fdmr-0-0.pcap
--
-- For good, copy this file to ~/.local/lib/wireshark/plugins/.

local fbr = Proto("fbr", "Field-based routing")
local malformed =
    ProtoExpert.new("fbr.malformed", "Malformed frame", expert.group.MALFORMED, expert.severity.ERROR)
fbr.experts = { malformed }

local KINDS = {
    [1] = "Advertisements", [2] = "Neighbour exchange", [3] = "Table", [4] = "Loss notice",
    [5] = "Restart notice", [6] = "Search", [7] = "Table with reaches", [8] = "Neighbour report",
    [9] = "Question to neighbours", [10] = "Gateways", [11] = "Options", [14] = "Address claims",
    [16] = "Broadcast", [17] = "Unicast", [18] = "Receipt", [19] = "Receipt and unicast",
    [20] = "Stream", [21] = "Receipt and stream", [22] = "Stream, in order", [23] = "Receipt and stream, in order",
    [24] = "Sealed", [25] = "Challenge", [26] = "Response",
    [28] = "Names asked", [29] = "Addresses",
    [36] = "Multicast members", [37] = "Multicast flood", [38] = "Multicast climb", [39] = "Multicast rescue",
    [0x30] = "Wave", [0x31] = "Echo", [0x32] = "Field of the servers", [0x33] = "Report",
}
-- FDMR has its own meanings for the numbers of sealed frames.
local QUIET_KINDS = {
    [24] = "Changes", [25] = "Whole table", [26] = "Request for changes", [27] = "Request for numbers",
}
local CHANNELS = { [0] = "Probe", "FDMR", "Field anycast", "Service layer", "k-anycast", "Duplicate addresses" }
CHANNELS[6], CHANNELS[7], CHANNELS[8] = "FDMR for IPv6", "Field anycast for IPv6", "IPv6 addresses"
CHANNELS[9] = "Duplicate IPv6 addresses"
local NEXT_HEADERS = { "Advertisement", "Neighbour exchange", "Query", "Reply", "Report" }
local MESSAGES = {
    "Datagram", "Response", "Unreachable", "Lookup", "Found", "Open", "Accept", "Segment", "Reset",
}
local SEARCHES = { [0] = "Request", "Answer" }
local AIMS = { [0] = "Mend nearby", "Mend everywhere", "No field yet", "Several have asked" }
local BODIES = { "Ask", "Delegate", "Locate", "Invite", "Refresh", "Seek a merge", "Merge" }

---------------------------------------------------------------------------------------------------
-- Fields. Each is a filter: fbr.NAME.

local SIZES = {
    uint8 = 1, uint16 = 2, uint32 = 4, uint64 = 8, float = 4, double = 8,
    ipv4 = 4, ipv6 = 16, node = 4, id = 16,
}
local fields = {}

local function define(type, labels, names)
    for name, label in pairs(labels) do
        local filter, field = "fbr." .. name, nil
        if type == "flag" then
            field = ProtoField.bool(filter, label[1], 8, nil, label[2])
        elseif names then
            field = ProtoField[type](filter, label, base.DEC, names)
        else
            field = ProtoField[({ node = "uint32", id = "bytes" })[type] or type](filter, label)
        end
        fields[name] = { field = field, type = type, size = SIZES[type], names = names }
    end
end

define("uint8", { kind = "Kind" }, KINDS)
define("uint8", { quiet_kind = "Kind" }, QUIET_KINDS)
define("uint8", { probe = "Probe" }, { [0] = "Padding", "Do you read streams?", "I read streams" })
define("uint8", { channel = "Channel" }, CHANNELS)
define("uint8", { next_header = "Next header" }, NEXT_HEADERS)
define("uint8", { message = "Message" }, MESSAGES)
define("uint8", { search = "Entry" }, SEARCHES)
define("uint8", { aim = "Aim" }, AIMS)
define("uint8", { body = "Body" }, BODIES)
define("uint8", {
    version = "Version", flags = "Flags", items = "Number of items", hops = "Hops", ttl = "TTL",
    scope = "Scope", protocol = "Protocol", size = "Length", detours = "Detours spent",
    dead_end = "Dead end", reach = "Reach", acknowledged = "Acknowledged", radius = "Radius",
    needed = "Answers needed", handovers = "Handovers", tags = "Number of tags", reserved = "Reserved",
    family = "IP version", prefix_length = "Prefix length", for_all = "For every node",
    option = "Kind of option", again = "Sent again",
    hurry = "Hurry",
})
define("uint16", {
    count = "Number of entries", length = "Length", sequence = "Sequence number",
    distance = "Hops", checksum = "Checksum", servers = "Servers",
    asker_hops = "Hops from the asker", drawn = "Number drawn", holds = "Lifetime in hundredths of a second",
    update = "Update",
})
define("uint32", {
    lifetime = "Lifetime in ms", serial = "Serial", path = "Serial of the client", id = "Message id",
    expected = "Next piece expected", piece = "Piece", request = "Request", number = "Number",
    stamp = "Stamp in microseconds", highest = "Highest number received", echo = "Echoed stamp",
    run = "Run", rival = "Rival's run",
    counter = "Counter", interval = "Update interval in ms", age = "Age in ms",
    table_checksum = "Checksum of the table",
})
define("uint64", { session = "Session" })
define("node", {
    sender = "Sender", member = "Member", visited = "Visited", instance = "Instance",
    origin = "Origin", via = "Via", target = "Target", client = "Client", answered = "Has answered",
    server = "Server", leader = "Leader", listed = "Node", lowest_node = "Lowest node covered",
    highest_node = "Highest node covered",
})
define("ipv4", {
    group = "Group", lowest = "Lowest address covered", highest_address = "Highest address covered",
    address = "Address", gateway = "Gateway", network = "Network", name = "Name of an IPv6 address",
})
define("ipv6", { network6 = "Network", group6 = "Group", address6 = "Address" })
define("id", {
    service = "Service type", uid = "UID", return_uid = "Return UID", destination = "Destination",
    nonce = "Nonce", tag = "Tag",
})
define("float", { capacity = "Capacity", exponent = "Exponent", growth = "Growth of the exponent" })
define("double", { temperature = "Temperature", log_potential = "Logarithm of the potential" })
define("bytes", {
    data = "Data", hash = "Hash of the packet", instance_address = "Address", index = "Index",
    arrived = "Numbers received", option_value = "Value",
})
define("flag", {
    proximity = { "Proximity mode", 1 }, rescued = { "Rescued", 32 }, resent = { "Sent again", 64 },
    poll = { "Answer this", 1 }, done = { "The sender is done", 2 }, last = { "Ends a message", 8 },
})

---------------------------------------------------------------------------------------------------
-- A cursor reads fields in turn, and adds each to its tree.

local Cursor = {}
Cursor.__index = Cursor

local function refuse(cause) error({ cause = cause }) end

local function has(flags, flag) return flags % (2 * flag) >= flag end

function Cursor:left() return self.stop - self.at end

function Cursor:take(size)
    if size > self:left() then refuse("the frame ends too early") end
    if self.at + size > self.tvb:len() then error({ is_cut = true }) end
    self.at = self.at + size
    return self.tvb(self.at - size, size)
end

function Cursor:peek()
    local byte = self:take(1):uint()
    self.at = self.at - 1
    return byte
end

-- Returns the value of a whole number, and the range and tree item of any field.
function Cursor:add(name, size)
    local known = fields[name]
    if size == 0 then return end
    local range = self:take(size or known.size)
    local item = self.tree:add(known.field, range)
    local value = range:len() <= 4 and range:uint() or nil
    -- fieldd names a node by its address, and ns-3 by a small number.
    if known.type == "node" and value >= 2 ^ 24 then
        item:append_text(" (" .. tostring(range:ipv4()) .. ")")
    end
    return value, range, item
end

function Cursor:read(names)
    for name in names:gmatch("%S+") do self:add(name) end
end

function Cursor:rest(name) self:add(name, self:left()) end

function Cursor:flags(names)
    local flags, range, item = self:add("flags")
    for name in names:gmatch("%S+") do item:add(fields[name].field, range) end
    return flags
end

-- Reads the byte that chooses among `cases`, names it in the summary, and reads that case.
function Cursor:choose(name, cases)
    local value = self:add(name)
    local case = cases[value] or refuse("unknown " .. name:gsub("_", " ") .. " " .. value)
    table.insert(self.frame.summary, fields[name].names[value])
    if type(case) == "string" then self:read(case) else case(self, value) end
end

-- Lets `read` fill a branch of the tree. Given a `size`, it must read exactly so many bytes.
function Cursor:branch(label, read, size)
    if size and size > self:left() then refuse("the frame ends too early") end
    local tree, start, stop = self.tree, self.at, self.stop
    self.tree = tree:add(self.tvb(math.min(start, self.tvb:len() - 1), 0), label)
    self.stop = size and start + size or stop
    read(self)
    if size and self:left() > 0 then refuse("bytes follow the end of the frame") end
    self.tree:set_len(self.at - start)
    self.tree, self.stop = tree, stop
end

function Cursor:each(count, label, read)
    for number = 1, count do
        self:branch(label .. " " .. number, type(read) == "string" and function() self:read(read) end or read)
    end
end

function Cursor:list(label, read) self:each(self:add("items"), label, read) end

function Cursor:version()
    local version = self:add("version")
    if version ~= 1 then refuse("unknown version " .. version) end
end

-- Leaves the rest to another dissector, which runs once this one has finished.
function Cursor:hand_on(dissector)
    local captured = math.min(self.stop, self.tvb:len()) - self.at
    if captured > 0 then self.frame.inner = { dissector, self.tvb(self.at, captured):tvb() } end
    self.at = self.stop
end

---------------------------------------------------------------------------------------------------
-- Field anycast and FDMR

local function records(c)
    local count = c:add("count")
    c:add("sender")
    c:each(count, "Record", function()
        local flags = c:add("flags")
        c:add(has(flags, 1) and "service" or "group")
        c:read("member sequence hops capacity")
        if has(flags, 2) then c:read("scope lifetime") end
    end)
end

-- A sequence number, and the complement of a hop count.
local function add_label(tree, range)
    tree:add(fields.sequence.field, range(0, 2))
    tree:add(fields.distance.field, range(2, 2), 65535 - range(2, 2):uint())
end

-- Bits 61 to 30 of a 64-bit float.
local function add_temperature(tree, range)
    local exponent, fraction = math.floor(range:uint() / 2 ^ 22), range:uint() % 2 ^ 22 / 2 ^ 22
    local value = exponent == 0 and fraction * 2 ^ -1022 or (1 + fraction) * 2 ^ (exponent - 1023)
    tree:add(fields.temperature.field, range, value)
end

-- The frame has columns, and people read rows.
local function rows(c, kind)
    local count = c:add("count")
    c:add("sender")
    if QUIET_KINDS[kind] then c:read("update table_checksum hurry") end
    if kind ~= 24 then c:read("lowest highest_address") end
    if count == 0 then return end
    local addresses, labels, temperatures = c:take(4 * count), c:take(4 * count), c:take(4 * count)
    local reaches = kind == 7 and c:take(count)
    for number = 0, count - 1 do
        local row = c.tree:add(fields.address.field, addresses(4 * number, 4))
        add_label(row, labels(4 * number, 4))
        add_temperature(row, temperatures(4 * number, 4))
        if reaches then row:add(fields.reach.field, reaches(number, 1)) end
    end
end

local function requests(c, kind)
    local count = c:add("count")
    c:add("sender")
    c:each(count, "Request", kind == 26 and "listed update" or "address sequence")
end

local function label(c) add_label(c.tree, c:take(4)) end

local function search_request(c)
    c:read("drawn for_all")
    local function nearby()
        label(c)
        c:add("hops")
    end
    c:choose("aim", { [0] = nearby, label, "", "" })
end

local function search_answer(c)
    label(c)
    add_temperature(c.tree, c:take(4))
    c:add("for_all")
end

local function searches(c)
    local count = c:add("count")
    c:add("sender")
    c:each(count, "Search", function()
        c:read("address asker_hops")
        c:choose("search", { [0] = search_request, search_answer })
    end)
end

local function losses(c)
    c:list("Loss", function()
        c:add("hash", 8)
        c:add("destination")
    end)
end

local function report(c)
    local count = c:add("count")
    c:read("sender lowest_node highest_node")
    for _ = 1, count do c:add("listed") end
end

local function gateways(c)
    c:list("Announcement", function()
        c:read("gateway sequence hops interval age")
        c:list("Network", function()
            local family = c:add("family")
            c:add(({ [4] = "network", [6] = "network6" })[family] or refuse("unknown IP version"))
            c:add("prefix_length")
        end)
    end)
end

-- No kind of option is defined, so each is shown as its bytes.
local function options(c)
    c:branch("Options", function()
        while c:left() > 0 do
            c:add("option")
            c:add("option_value", (c:add("size")))
        end
    end, (c:add("size")))
end

local function options_of_table(c)
    c:add("sender")
    options(c)
end

local function multicast_group(c)
    c:add(({ [4] = "group", [6] = "group6" })[c:add("family")] or refuse("unknown IP version"))
end

local function members(c)
    c:list("Membership", function()
        multicast_group(c)
        c:read("address holds")
    end)
end

local function multicast(c, kind)
    if kind == 37 then
        c:list("Reached", "listed")
    elseif kind == 38 then
        c:add("again")
        c:list("Member", "address")
    else
        c:read("again address detours")
        c:list("Visit", "visited dead_end")
    end
    c:read("origin run number ttl")
    multicast_group(c)
    -- This one reads both versions.
    c:hand_on(Dissector.get("ip"))
end

local function format(protocol, kinds)
    return function(c)
        c.frame.protocol = protocol
        c:version()
        local is_quiet = protocol == "FDMR" and QUIET_KINDS[c:peek()]
        c:choose(is_quiet and "quiet_kind" or "kind", kinds)
    end
end

local anycast = format("Anycast", {
    [1] = records, [2] = records, [4] = losses, [8] = report, [9] = report, [11] = options_of_table,
})
local fdmr = format("FDMR", {
    [3] = rows, [4] = losses, [5] = rows, [6] = searches, [7] = rows, [8] = report, [9] = report,
    [10] = gateways, [11] = options_of_table,
    [36] = members, [37] = multicast, [38] = multicast, [39] = multicast,
    [24] = rows, [25] = rows, [26] = requests, [27] = requests,
})

local function routing_header(c)
    c:version()
    local flags = c:flags("proximity rescued resent")
    for place, name in ipairs({ "exponent", "growth", "member", "log_potential" }) do
        if has(flags, 2 ^ place) then c:add(name) end
    end
    if has(flags, 32) then
        c:add("detours")
        c:list("Visit", "visited dead_end")
    end
    if has(flags, 128) then options(c) end
end

local reassembled = Field.new("ip.fragment.count")

local function wrapping(c)
    c.frame.protocol = "FBR"
    local protocol = c:add("protocol")
    c:branch("Routing header", routing_header, (c:add("size")))
    table.insert(c.frame.summary, "Routing header")
    -- Each fragment has a header of its own, so what Wireshark has put together is not the payload.
    local inner = not reassembled() and DissectorTable.get("ip.proto"):get_dissector(protocol)
    c:hand_on(inner or Dissector.get("data"))
end

---------------------------------------------------------------------------------------------------
-- The service layer

local function with_data(names)
    return function(c)
        c:read(names)
        c:rest("data")
    end
end

local MESSAGE_CASES = {
    with_data(""),
    with_data("service instance path"),
    "uid path",
    with_data("id"),
    function(c)
        c:read("id service instance")
        c:add("instance_address", (c:add("size")))
        c:rest("data")
    end,
    "",
    "session instance",
    function(c)
        c:read("session expected")
        if has(c:flags("poll done last"), 4) then with_data("piece")(c) end
    end,
    "session",
}

local function service(c)
    local QUERY, REPLY = 3, 4
    local range = c:take(1)
    local version = range:bitfield(0, 4)
    c.tree:add(fields.version.field, range, version)
    if version ~= 1 then refuse("unknown version " .. version) end
    local function content(_, next_header)
        local length = c:add("length")
        c:read("ttl reserved checksum")
        c:branch(NEXT_HEADERS[next_header], function()
            if next_header ~= QUERY and next_header ~= REPLY then return anycast(c) end
            c:add(next_header == QUERY and "service" or "uid")
            c:read("return_uid serial hops")
            if next_header == QUERY then c:branch("Routing header", routing_header) end
            c:choose("message", MESSAGE_CASES)
        end, length)
    end
    c:choose("next_header", { content, content, content, content, content })
    c.frame.protocol = "Service"
end

---------------------------------------------------------------------------------------------------
-- k-anycast

local function payload(c) c:add("data", (c:add("length"))) end

local function question(c)
    c:read("client request")
    c:list("Server", "answered")
    payload(c)
end

local BODY_CASES = {
    question,
    function(c)
        c:read("needed handovers")
        question(c)
    end,
    "",
    "servers radius",
    function(c)
        c:read("servers radius")
        c:list("Absorbed component", "leader")
    end,
    "",
    function(c)
        c:read("leader handovers")
        c:list("Server", "server hops")
    end,
}

local function wave(c)
    c:read("sender origin serial hops reach acknowledged")
    c:list("Target", "via target")
    c:choose("body", BODY_CASES)
end

local function echo(c)
    c:read("sender origin serial")
    c:list("Reply", function()
        c:read("server hops")
        payload(c)
    end)
end

-- On this EtherType a length follows the kind, and padding may follow the frame.
local function sized(protocol, read)
    return function(c, kind)
        c.frame.protocol = protocol
        c:branch(KINDS[kind], read, (c:add("length")))
    end
end

local function field_of_servers(c)
    anycast(c)
    c.frame.protocol = "k-anycast"
end

local QUORUM_CASES = {
    [0x30] = sized("k-anycast", wave),
    [0x31] = sized("k-anycast", echo),
    [0x32] = sized("k-anycast", field_of_servers),
    [0x33] = sized("k-anycast", field_of_servers),
}
local quorum = format("k-anycast", QUORUM_CASES)

---------------------------------------------------------------------------------------------------
-- fieldd

local function datagram_or(read)
    return function(c)
        local ip = ({ [4] = "ip", [6] = "ipv6" })[c:take(1):bitfield(0, 4)]
        c.at = c.at - 1
        if ip then c:hand_on(Dissector.get(ip)) else read(c) end
    end
end

local function probe(c)
    if c:left() > 0 then c:add("probe") end
    c.at = c.at + c:left()
end

local PAYLOADS = { [0] = probe, datagram_or(fdmr), datagram_or(anycast), service, quorum }
PAYLOADS[5] = format("fieldd", { [14] = function(c) c:list("Claim", "address run sequence hops rival") end })
PAYLOADS[6], PAYLOADS[7], PAYLOADS[9] = PAYLOADS[1], PAYLOADS[2], PAYLOADS[5]
PAYLOADS[8] = format("fieldd", {
    [28] = function(c) for _ = 1, c:add("items") do c:add("name") end end,
    [29] = function(c) for _ = 1, c:add("items") do c:add("address6") end end,
})

local function receipt(c)
    c:add("highest")
    c:add("arrived", 8)
    c:add("echo")
end

local function broadcast(c) c:choose("channel", PAYLOADS) end

local NUMBERED = {}
for channel, read in pairs(PAYLOADS) do
    NUMBERED[channel] = function(c)
        c:read("number stamp")
        read(c)
    end
end

local function unicast(c) c:choose("channel", NUMBERED) end

local LINK_CASES = {
    [16] = sized("fieldd", broadcast),
    [17] = sized("fieldd", unicast),
    [18] = sized("fieldd", receipt),
    [19] = sized("fieldd", function(c)
        receipt(c)
        unicast(c)
    end),
}
for kind = 20, 23 do LINK_CASES[kind] = LINK_CASES[kind % 2 == 0 and 17 or 19] end

local function sealed(read)
    return function(c)
        local length, tags = c:add("length"), c:add("tags")
        c:add("index", 8)
        c:add("counter")
        c:branch("Authenticated content", read, length)
        for _ = 1, tags do c:add("tag") end
    end
end

local nonce = sealed(function(c) c:add("nonce") end)
local ETHERTYPE_CASES = { [24] = sealed(format("fieldd", LINK_CASES)), [25] = nonce, [26] = nonce }
for _, cases in ipairs({ LINK_CASES, QUORUM_CASES }) do
    for kind, case in pairs(cases) do ETHERTYPE_CASES[kind] = case end
end

---------------------------------------------------------------------------------------------------
-- Where the frames are found

local function whole(read)
    return function(c)
        read(c)
        if c:left() > 0 then refuse("bytes follow the end of the frame") end
    end
end

local function dissect(read, tvb, pinfo, root)
    local frame, tree = { protocol = "FBR", summary = {} }, root:add(fbr, tvb())
    local cursor = { tvb = tvb, tree = tree, at = 0, stop = tvb:reported_len(), frame = frame }
    local is_sound, fault = pcall(read, setmetatable(cursor, Cursor))
    if not is_sound and type(fault) ~= "table" then error(fault, 0) end
    if not is_sound and fault.cause then tree:add_proto_expert_info(malformed, fault.cause) end
    if not is_sound then
        table.insert(frame.summary, "[" .. (fault.cause or "cut short by the capture") .. "]")
    end
    pinfo.cols.protocol = frame.protocol
    pinfo.cols.info = table.concat(frame.summary, ", ")
    -- The other dissector reports its own faults before it raises them.
    if frame.inner then pcall(frame.inner[1].call, frame.inner[1], frame.inner[2], pinfo, root) end
    return tvb:len()
end

-- A dissector is not told where it was found, so each place has one, which "Decode As" lists.
for _, place in ipairs({
    { "fbr_fdmr", "FDMR", "udp.port", 16269, whole(fdmr) },
    { "fbr_anycast", "Field anycast", "udp.port", 16270, whole(anycast) },
    { "fbr_header", "Field routing header", "ip.proto", 253, wrapping },
    { "fbr_service", "Field service layer", "ethertype", 0x88b5, service },
    { "fbr_link", "fieldd and k-anycast", "ethertype", 0x88b6, format("fieldd", ETHERTYPE_CASES) },
    { "fbr_tunnel", "fieldd in a tunnel", "udp.port", 16271, format("fieldd", ETHERTYPE_CASES) },
}) do
    local entry = Proto(place[1], place[2])
    function entry.dissector(tvb, pinfo, root) return dissect(place[5], tvb, pinfo, root) end
    DissectorTable.get(place[3]):add(place[4], entry)
end

local all = {}
for _, known in pairs(fields) do table.insert(all, known.field) end
fbr.fields = all
