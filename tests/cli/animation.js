// Works the report's controls as a reader would, and writes down what the page then shows.
// study_report.rs appends this to the page, and judges what it writes.
const seen = { errors: window.errors };
const control = (id) => document.getElementById(id);
const options = (id) => [...control(id).options].map((option) => option.text);

let written = [];
const fillText = CanvasRenderingContext2D.prototype.fillText;
CanvasRenderingContext2D.prototype.fillText = function (text, ...at) {
  written.push(text);
  fillText.call(this, text, ...at);
};

// Returns the picture.
function set(id, change) {
  written = [];
  Object.assign(control(id), change).dispatchEvent(new Event("input"));
  return control("network").toDataURL();
}

// How many different pictures these choices give.
const pictures = (id, ...changes) => new Set(changes.map((change) => set(id, change))).size;
const each = (id) => options(id).map((_, selectedIndex) => ({ selectedIndex }));

seen.protocols = options("protocol");
seen.destinations = options("destination");
seen.groups = [...control("group-keys").children].map((key) => key.textContent);
set("names", { checked: true });
seen.names = written;
set("names", { checked: false });
seen.without_names = written;
seen.coverage = control("coverage").textContent;
seen.pictures_by_destination = pictures("destination", ...each("destination"));
seen.last_destination_has_field = !control("field-key").hidden;
seen.pictures_by_colour = pictures("colour", ...each("colour"));
seen.commands = each("protocol").map((choice) => {
  set("protocol", choice);
  return control("command").textContent;
});
seen.failed = [34, 36].map((time) => [...failedAt(time)].map(nameOf));
seen.foreign_elements = document.querySelectorAll("img, b").length;

// In hexadecimal, which the browser prints as it is.
const bytes = [...new TextEncoder().encode(JSON.stringify(seen))];
const digits = bytes.map((byte) => byte.toString(16).padStart(2, "0")).join("");
document.body.textContent = `SEEN ${digits} SEEN`;
