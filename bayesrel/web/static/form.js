// The form: which fields show, what they hold, and the message beside one of them.

import * as severities from "./severities.js";

export const form = document.getElementById("form");
const all = (selector, within = form) => [...within.querySelectorAll(selector)];
const controlOf = (field) => field.querySelector("input, select");
const fieldOf = (name) => form.elements[name].closest(".field");
// Where a spec fills the first of a pair, in the option's own terms, it stands in for the second.
const TWINS = { max_rate: "weekly_rate", mission: "mission_days" };
const FILES = ["releases", "tests", "known_failures"];
let reading = { traits: [], columns: {} };
const revealed = new Set(); // fields that a message has led to

export function reset(values) {
  form.reset();
  reading = { traits: [], columns: {} };
  revealed.clear();
  severities.clear();
  fillMenus({ sheet: [], column: [], fix_version: [], affects_version: [], component: [] });
  fillMenus({ releases: [], tests: [], known_failures: [] });
  for (const details of all("details")) details.open = false;
  setValues(values);
}

export function setValues(values) {
  for (const [name, value] of Object.entries(values)) {
    const isLimit = name.startsWith(severities.OPEN_OF);
    if (isLimit && !value) continue;
    const control = isLimit ? severities.limitOf(name.slice(severities.OPEN_OF.length)) : form.elements[name];
    if (control?.type === "checkbox") control.checked = Boolean(value);
    else if (control) setValue(control, value);
    if (value) control?.closest("details")?.setAttribute("open", "");
  }
  arrange();
}

function setValue(control, value) {
  if (control.options && ![...control.options].some((option) => option.value === value)) {
    // A second file's value is its key, a slash, and its name.
    control.add(new Option(FILES.includes(control.name) ? value.split("/")[1] : value, value));
  }
  control.value = value;
}

// As if the user had chosen it.
export function choose(name, value) {
  setValue(form.elements[name], value);
  form.elements[name].dispatchEvent(new Event("input", { bubbles: true }));
}

export const chooseFile = (option, { key, name }) => choose(option, `${key}/${name}`);

export function fillMenus(menus) {
  if (menus.severity) severities.show(menus.severity);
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
  const offered = (element) => element.dataset.when.split(" ").some((trait) => traits.has(trait));
  const isSet = (element) => element.querySelector(":checked") && offered(element);
  const limitsOpenBugs = all('[name^="max_open"]').some((control) => control.value);
  if (all(".goal").some(isSet) || (traits.has("backlog") && limitsOpenBugs)) traits.add("goal");

  for (const element of all("[data-when]")) {
    const fields = element.matches(".field") ? [element] : all(".field", element);
    // A way of reading that is in force must stay in sight, or it could not be undone.
    const inForce = element.closest("#reading-fields") && fields.some((f) => revealed.has(f) || controlOf(f).value);
    element.hidden = !(inForce || (element.dataset.when === "menu" ? controlOf(element).length > 1 : offered(element)));
  }
  for (const terms of all(".goal .terms")) terms.hidden = !terms.parentElement.querySelector(":checked");
  for (const [plain, reworded] of Object.entries(TWINS)) {
    if (form.elements[plain].value) [fieldOf(plain).hidden, fieldOf(reworded).hidden] = [false, true];
  }
  severities.arrange();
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

// The labels of the criteria that are set, but that this file has nothing to hold against.
export function idleCriteria() {
  const isHidden = (element) => element.closest("#form [hidden]");
  const isIdle = (goal) => all(".field", goal).every((field) => isHidden(field) || !controlOf(field).value);
  const goals = all(".goal:has(:checked)").filter(isIdle);
  const limits = all('[name^="max_open"], [name=max_red], [name=max_new_red]').filter((control) => control.value && isHidden(control));
  const controls = [...goals.map(controlOf), ...limits];
  return controls.map((control) => control.ariaLabel ?? control.labels[0].textContent.trim());
}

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
  const choice = field.closest(".goal")?.querySelector("[type=checkbox]");
  if (choice && !choice.checked) choice.click();
  field.querySelector("input:not([type=hidden]), select")?.focus();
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
