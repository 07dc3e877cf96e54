// From a file to an answer. Whatever is set as innerHTML here was rendered, and escaped, by the server.

import { asForm, chosenFiles, droppedFiles } from "./files.js";
import * as fields from "./form.js";
import { Refusal, ask, cancel, withProgress } from "./requests.js";

const $ = (id) => document.getElementById(id);
const TYPING_PAUSE = 400; // milliseconds
const VERSION_FIELDS = ["fix_version", "affects_version"];
const hasVersion = () => VERSION_FIELDS.some((name) => fields.values()[name]);
let upload; // its key and name, the notes on opening it, and for which fields it was last read and its menus filled
let lastChanged; // the option that is to blame where a message names none
let edits = 0;
let editsHandled = 0;
let isRefreshing = false;
let pause;

function showScreen(name) {
  $("start").hidden = name !== "start";
  $("work").hidden = name !== "work";
  $(name === "start" ? "choose-file" : "file-name").focus({ preventScroll: true });
  scrollTo(0, 0);
}

function showNoAnswer(text, { again = false } = {}) {
  $("answered").hidden = true;
  $("no-answer").hidden = false;
  $("no-answer").firstChild.textContent = $("announcement").textContent = text;
  $("again").hidden = !again;
}

function setStale(isStale) {
  $("answered").inert = isStale;
  $("answered").classList.toggle("stale", isStale);
}

function showAnswer(answer, query) {
  const rest = $("rest"); // the old folds hold their place until the new ones come
  $("answer").innerHTML = answer.html;
  if (rest) $("rest").replaceWith(rest);
  $("command").textContent = answer.command;
  $("copy").textContent = "Copy the command";
  for (const link of document.querySelectorAll("[data-step]")) {
    link.href = `/uploads/${upload.key}/${link.dataset.step}?${query}`;
    link.hidden = link.dataset.step === "fit.nc" && !answer.has_fit;
  }
  $("rest").classList.add("stale");
  $("answered").hidden = false;
  $("no-answer").hidden = true;
  setStale(false);
  $("announcement").textContent = $("answer").querySelector(".verdict").textContent;
}

function showRest({ html }) {
  const folds = () => [...$("rest").querySelectorAll("details")];
  const title = (fold) => fold.firstElementChild.textContent;
  const opened = folds().filter((fold) => fold.open).map(title);
  $("rest").innerHTML = html;
  for (const fold of folds()) fold.open = opened.includes(title(fold));
  $("rest").classList.remove("stale");
}

async function send(address, openIt, getBody = () => null) {
  cancel();
  await withProgress(async () => {
    try {
      openIt(await ask("Copying the file", address, { method: "POST", body: await getBody() }));
    } catch (error) {
      if (error.name === "AbortError") return;
      const refusal = error instanceof Refusal ? error : new Refusal("That cannot be opened. Check its permissions.");
      showScreen("start");
      fields.showError(refusal.element, [], $("drop"));
    }
  });
}

async function sendFiles(found) {
  const chosen = await Promise.resolve(found).catch(() => []); // a failure is told below
  if (chosen.length === 1 && chosen[0][0].endsWith(".toml")) return sendSpec(chosen[0]);
  send("/uploads", openWithTheSameSettings, async () => {
    const files = await found;
    checkSize(files);
    return asForm(files);
  });
}

// Files that go beside the first, such as release dates or test results.
async function sendBeside(option, files) {
  await withProgress(async () => {
    try {
      checkSize(files);
      const sent = await ask("Copying the file", "/uploads", { method: "POST", body: asForm(files) });
      if (option === "releases") upload.hasNewDates = true;
      fields.chooseFile(option, sent);
    } catch (error) {
      if (error instanceof Refusal) fields.showError(error.element, [option], $("file-field"));
    }
  });
}

// The server would refuse them too, but a browser may not listen before it has sent everything.
function checkSize(files) {
  const [bytes, limits] = [files.reduce((sum, [, file]) => sum + file.size, 0), $("drop").dataset];
  if (bytes > Number(limits.bytes) || files.length > Number(limits.files)) throw new Refusal(limits.tooLarge);
}

// A spec replaces every setting but the files that the user chose.
async function sendSpec(file) {
  await withProgress(async () => {
    try {
      if (!upload) throw new Refusal("That looks like saved settings. Drop the export first, and then them.");
      const { key } = await ask("Copying the settings", "/uploads", { method: "POST", body: asForm([file]) });
      const spec = await ask("Reading the settings", `/specs/${key}`);
      const { releases, tests, known_failures } = fields.values();
      open(upload, { releases, tests, known_failures, ...spec.fields }, { notes: spec.notes });
    } catch (error) {
      if (error instanceof Refusal) fields.showError(error.element, [], $($("work").hidden ? "drop" : "file-field"));
    }
  });
}

function openAfresh(file) {
  open(file, {}, { choosesVersion: true });
}

// What was said of the last export's end is not said of this one's.
function openWithTheSameSettings(file) {
  if (!upload) return openAfresh(file);
  const { until, still_testing, whole_export, whole_run, tests, ...kept } = fields.values();
  const notes = [];
  if (until) notes.push("The last day of testing is cleared, since it would hide what is new in this file.");
  if (still_testing) notes.push("That testing still goes on was said of the last file. Say it again if it holds.");
  if (whole_export) notes.push("That the export is whole was said of the last file. Say it again if it holds.");
  if (whole_run) notes.push("That the last build is whole was said of the last file. Say it again if it holds.");
  if (tests) {
    kept.known_failures = kept.branch = ""; // an export alone can take neither
    notes.push("The test results went with the last file. Add the latest ones, with any known failures.");
  }
  open(file, kept, { notes, choosesVersion: !upload.hasVersions, lastTickets: upload.tickets ?? upload.lastTickets });
}

function isOfAnotherProduct({ tickets, lastTickets = [] }) {
  const known = new Set(lastTickets);
  return known.size > 0 && tickets.length > 0 && !tickets.some((ticket) => known.has(ticket));
}

function openAsAnotherProduct() {
  const { releases, tag_prefix, fix_version, affects_version, release_on, ...kept } = fields.values();
  const note = "This file shares no ticket with the last one, so that one's version and release dates are cleared.";
  open(upload, kept, { notes: [note], choosesVersion: true });
}

function open({ key, name }, values, { notes = [], choosesVersion = false, lastTickets } = {}) {
  upload = { key, name, notes, choosesVersion, lastTickets };
  lastChanged = undefined;
  fields.clearError();
  fields.reset(values);
  showNotices([]);
  $("file-name").textContent = name;
  $("back").textContent = `Back to ${name}`;
  $("back").hidden = false;
  $("reading").replaceChildren();
  $("answer").replaceChildren();
  showScreen("work");
  retry();
}

// Changes the settings that the file cannot take, and chooses a version where none is chosen.
function settle({ fields: changed, notes, first_choice }) {
  fields.setValues(changed);
  const lostVersion = VERSION_FIELDS.some((name) => changed[name] === "");
  if ((upload.choosesVersion || lostVersion) && !hasVersion()) fields.setValues(first_choice);
  upload.notes.push(...notes);
  upload.isSettled = true;
  remember();
}

function showNotices(notes) {
  $("notices").replaceChildren(...notes.map((textContent) => Object.assign(document.createElement("li"), { textContent })));
  $("notices").hidden = !notes.length;
}

function remember() {
  sessionStorage.work = JSON.stringify({ key: upload.key, name: upload.name, fields: fields.values() });
}

function retry() {
  showNoAnswer("The answer will appear here.");
  edits++;
  refresh();
}

// A change waits for the step in hand, since ending that would cost a fresh worker its imports.
async function refresh() {
  remember();
  if (isRefreshing || editsHandled === edits) return;
  isRefreshing = true;
  await withProgress(async () => {
    while (editsHandled !== edits) {
      const seen = (editsHandled = edits);
      await takeSteps(() => seen === edits);
    }
    isRefreshing = false;
  });
}

async function takeSteps(isCurrent) {
  const mine = upload;
  let how = fields.readingQuery();
  const step = async (label, name, query) => {
    const reply = await ask(label, `/uploads/${mine.key}/${name}?${query}`);
    if (!isCurrent()) throw new DOMException("A field has changed since.", "AbortError");
    return reply;
  };
  const fillMenus = async () => {
    if (mine.menusFor !== how) fields.fillMenus(await step("Listing sheets and columns", "menus", how));
    mine.menusFor = how;
  };
  try {
    if (!mine.isSettled) {
      settle(await step("Reading the file", "opening", how));
      how = fields.readingQuery();
    }
    const isNew = mine.readFor !== how;
    if (isNew) {
      mine.readFor = undefined;
      const reading = await step("Reading the file", "reading", how);
      mine.tickets = reading.tickets;
      const { releases, release_on } = fields.values();
      if ((releases || release_on) && isOfAnotherProduct(mine)) return openAsAnotherProduct();
      mine.lastTickets = undefined;
      $("reading").innerHTML = reading.html;
      fields.showReading(reading);
      mine.readFor = how;
      mine.hasVersions = VERSION_FIELDS.some((name) => reading.menus[name].length > 0);
      const [choice] = mine.hasNewDates && !hasVersion() ? Object.entries(reading.first_choice) : [];
      mine.hasNewDates = false;
      if (choice) return fields.choose(...choice); // which starts the steps again
    }
    const idle = fields.idleCriteria().map((label) => `“${label}” is not judged: it sets no limit that suits this file.`);
    showNotices([...mine.notes, ...idle]);
    const query = fields.wholeQuery();
    showAnswer(await step(isNew ? "Fitting the model" : "Working out the answer", "answer", query), query);
    fields.clearError();
    await fillMenus();
    showRest(await step("Working out the rest", "rest", query));
  } catch (error) {
    if (error.name === "AbortError") return;
    if (!(error instanceof Refusal)) return showNoAnswer(`This page failed: ${error}. Reload it.`);
    await fillMenus().catch(() => {}); // the first refusal is the one to tell
    if (isCurrent()) showRefusal(error);
  }
}

function showRefusal({ element, options, message }) {
  const isOfServer = Boolean(message);
  const blamed = options.includes(lastChanged) || !options.length ? [lastChanged] : options;
  if (upload.readFor === undefined) $("reading").replaceChildren();
  showNoAnswer("No answer yet. The message in red says what is needed.", { again: isOfServer });
  fields.showError(element, isOfServer ? [] : blamed.filter(Boolean), $("file-field"));
}

// One answer is about one release, so choosing another in either menu undoes the other's choice.
function keepToOneRelease({ name, value }) {
  if (!VERSION_FIELDS.includes(name) || !value) return;
  const other = VERSION_FIELDS.find((each) => each !== name);
  if (fields.values()[other] !== value) fields.setValues({ [other]: "" });
}

fields.form.addEventListener("input", ({ target }) => {
  keepToOneRelease(target);
  fields.arrange();
  if (target.id === "every-role") return;
  lastChanged = target.closest(".field")?.dataset.option;
  if (upload.isSettled) upload.notes = []; // they were about the settings as they were
  setStale(true);
  edits++;
  clearTimeout(pause);
  pause = setTimeout(refresh, target.matches("select, [type=checkbox]") ? 0 : TYPING_PAUSE);
});
fields.form.addEventListener("submit", (event) => event.preventDefault());

document.addEventListener("click", (event) => {
  const { leadsTo, example } = event.target.closest("[data-leads-to], [data-example]")?.dataset ?? {};
  if (example) send(`/examples/${example}`, openAfresh);
  if (leadsTo) {
    event.preventDefault();
    fields.leadTo(leadsTo);
  }
});

for (const id of ["file", "folder"]) {
  $(`choose-${id}`).onclick = () => $(id).click();
  $(id).onchange = () => {
    sendFiles(chosenFiles($(id)));
    $(id).value = ""; // so that the same file can be chosen again once it is mended
  };
}
for (const id of ["releases", "tests", "tests-folder", "known_failures"]) {
  $(`choose-${id}`).onclick = () => $(`${id}-file`).click();
  $(`${id}-file`).onchange = ({ target }) => {
    if (target.files.length) sendBeside(id.replace("-folder", ""), chosenFiles(target));
    target.value = "";
  };
}
$("choose-spec").onclick = () => $("spec-file").click();
$("spec-file").onchange = ({ target }) => {
  if (target.files.length) sendSpec(chosenFiles(target)[0]);
  target.value = "";
};
$("clear").onclick = () => openAfresh(upload);
for (const type of ["dragover", "dragleave", "drop"]) {
  document.addEventListener(type, (event) => {
    if (!event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    document.body.classList.toggle("dragging", type === "dragover");
    if (type === "drop") sendFiles(droppedFiles(event.dataTransfer));
  });
}

$("another").onclick = () => showScreen("start");
$("back").onclick = () => showScreen("work");
$("again").onclick = () => {
  $("file-name").focus();
  retry();
};
$("cancel").onclick = () => {
  editsHandled = edits;
  cancel();
  if ($("rest")?.matches(".stale")) $("rest").replaceChildren();
  if ($("answered").hidden || $("answered").inert) showNoAnswer("Cancelled. Your file is kept.", { again: true });
  $($("work").hidden ? "choose-file" : $("answered").hidden ? "again" : "file-name").focus();
};
$("copy").onclick = async () => {
  try {
    await navigator.clipboard.writeText($("command").textContent);
    $("copy").textContent = $("announcement").textContent = "Copied";
  } catch {
    $("command").hidden = false; // for copying by hand
    getSelection().selectAllChildren($("command"));
  }
};

if (sessionStorage.work) {
  const work = JSON.parse(sessionStorage.work);
  open(work, work.fields);
}
