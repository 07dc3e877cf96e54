// What the form has for each of a file's severities: a box in the filter, and a limit on its open bugs.

const filter = document.getElementById("severity");
const [boxes, limits] = ["severity-boxes", "severity-limits"].map((id) => document.getElementById(id));
export const OPEN_OF = "max_open.";
let known = []; // the file's severities, in lower case

const names = (text) => text.split(",").map((name) => name.trim().toLowerCase());
const copyOf = (id) => document.getElementById(id).content.firstElementChild.cloneNode(true);

export function clear() {
  filter.value = "";
  limits.replaceChildren();
  show([]);
}

// A spec may limit the sum of several severities, as in "Blocker,Critical".
export function limitOf(severities) {
  const name = OPEN_OF + severities;
  const found = [...limits.querySelectorAll("input")].find((one) => one.name.toLowerCase() === name.toLowerCase());
  if (found) return found;
  const row = copyOf("severity-limit");
  const [label, input] = row.children;
  row.dataset.option = input.id = input.name = label.htmlFor = name;
  label.textContent = severities.replaceAll(",", " or ");
  input.ariaLabel = `Open ${label.textContent} bugs, at most`;
  limits.append(row);
  return input;
}

export function show(choices) {
  known = choices.map(([value]) => value.toLowerCase());
  const listed = JSON.stringify(choices);
  if (boxes.dataset.choices !== listed) {
    boxes.dataset.choices = listed;
    boxes.replaceChildren(...choices.map(([value, text]) => box(value, text)));
  }
  for (const [value] of choices) limitOf(value);
}

function box(value, text) {
  const label = copyOf("severity-box");
  label.firstElementChild.value = value;
  label.append(text);
  return label;
}

// A limit on a severity that the file lacks is kept out of sight, since next week's file may have it again.
export function arrange() {
  filter.closest(".field").hidden = !known.length && !filter.value;
  for (const input of boxes.querySelectorAll("input")) {
    input.checked = names(filter.value).includes(input.value.toLowerCase());
  }
  for (const input of limits.querySelectorAll("input")) {
    input.parentElement.hidden = !names(input.name.slice(OPEN_OF.length)).some((name) => known.includes(name));
  }
}

boxes.addEventListener("input", () => {
  filter.value = [...boxes.querySelectorAll(":checked")].map((input) => input.value).join(",");
});
