// The form: which fields show, what they hold, and the message beside one of them.

export const form = document.getElementById("form");
const all = (selector, within = form) => [...within.querySelectorAll(selector)];
const controlOf = (field) => field.querySelector("input, select");
let reading = { traits: [], columns: {} };
const revealed = new Set(); // fields that a message has led to

export function reset(values) {
  form.reset();
  reading = { traits: [], columns: {} };
  revealed.clear();
  fillMenus({ sheet: [], column: [], affects_version: [], releases: [], severity: [], component: [] });
  for (const details of all("details")) details.open = false;
  for (const [name, value] of Object.entries(values)) setValue(form.elements[name], value);
  arrange();
}

function setValue(control, value) {
  if (control.options && ![...control.options].some((option) => option.value === value)) {
    // A second file's value is its key, a slash, and its name.
    control.add(new Option(control.name === "releases" ? value.split("/")[1] : value, value));
  }
  control.value = value;
}

export function chooseReleases({ key, name }) {
  setValue(form.elements.releases, `${key}/${name}`);
  form.elements.releases.dispatchEvent(new Event("input", { bubbles: true }));
}

export function fillMenus(menus) {
  for (const [name, choices] of Object.entries(menus)) {
    for (const select of all(`[data-menu="${name}"]`)) {
      const [chosen, listed] = [select.value, JSON.stringify(choices)];
      if (select.dataset.choices === listed && choices.length) continue; // the user may have it open
      select.dataset.choices = listed;
      select.replaceChildren(select.options[0], ...choices.map(([value, label]) => new Option(label, value)));
      setValue(select, chosen);
    }
  }
  arrange();
}

export function showReading(found) {
  reading = found;
  for (const unit of all(".unit")) unit.textContent = found.unit;
  fillMenus(found.menus);
}

export function arrange() {
  const traits = new Set([...reading.traits, ...Object.keys(reading.columns).map((role) => `role-${role}`)]);
  const columns = all('[data-menu="column"]');
  if (!reading.traits.length) traits.add("role-opened").add("role-result").add("role-count"); // the usual lacks
  if (columns[0].length > 1) traits.add("table");
  if (form.elements["every-role"].checked) traits.add("every-role");
  const goal = form.elements.goal;
  const offered = (element) => element.dataset.when.split(" ").some((trait) => traits.has(trait));
  const chosen = form.querySelector(".goal:has(:checked)");
  if (chosen && reading.traits.length && !offered(chosen)) goal.value = "";
  if (goal.value || (traits.has("backlog") && form.elements.max_open.value)) traits.add("goal");

  for (const element of all("[data-when]")) {
    const fields = element.matches(".field") ? [element] : all(".field", element);
    // A way of reading that is in force must stay in sight, or it could not be undone.
    const inForce = element.closest("#reading-fields") && fields.some((f) => revealed.has(f) || controlOf(f).value);
    element.hidden = !(inForce || (element.dataset.when === "menu" ? controlOf(element).length > 1 : offered(element)));
  }
  for (const terms of all(".terms")) terms.hidden = !terms.parentElement.querySelector("[name=goal]").checked;
  for (const select of columns) {
    const used = !select.value && reading.columns[select.name.split(".")[1]];
    select.options[0].text = used ? `${used} (as found)` : "Work it out";
  }
}

function filled(within) {
  const controls = all(".field", document.getElementById(within)).map(controlOf);
  return controls.filter((control) => control.value && !control.closest("#form [hidden]"));
}

const asQuery = (controls) => new URLSearchParams(controls.map(({ name, value }) => [name, value])).toString();
export const readingQuery = () => asQuery(filled("reading-fields"));
export const wholeQuery = () => asQuery([...filled("reading-fields"), ...filled("goal-fields")]);
export const values = () => Object.fromEntries(new FormData(form));

// The field of an option, brought into sight. A goal's field has a twin for each kind of data.
export function reveal(option) {
  const fields = all(".field").filter((field) => field.dataset.option === option);
  const field = fields.find((one) => !one.hidden) ?? fields[0];
  revealed.add(field);
  field.closest("details")?.setAttribute("open", "");
  arrange();
  return field;
}

export function leadTo(option) {
  const field = reveal(option);
  const choice = field.closest(".goal")?.querySelector("[name=goal]");
  if (choice && !choice.checked) choice.click();
  controlOf(field).focus();
}

export function clearError() {
  document.getElementById("error")?.remove();
  for (const control of all("[aria-invalid]")) {
    control.removeAttribute("aria-invalid");
    control.removeAttribute("aria-describedby");
  }
}

// `message` is an element. It goes beside the first of the options whose field can be shown, or else into `fallback`.
export function showError(message, options, fallback) {
  clearError();
  Object.assign(message, { id: "error", className: "error", role: "alert" });
  const field = options.map(reveal).find((one) => !one.closest("[hidden]"));
  (field ?? fallback).append(message);
  if (field) {
    controlOf(field).setAttribute("aria-invalid", "true");
    controlOf(field).setAttribute("aria-describedby", "error");
  }
  message.scrollIntoView({ block: "nearest" });
}
