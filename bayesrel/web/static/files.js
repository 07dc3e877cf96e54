// What was chosen or dropped, as pairs of a file's place in its folder and the file.

export function chosenFiles(input) {
  return [...input.files].map((file) => [file.webkitRelativePath || file.name, file]);
}

export async function droppedFiles(transfer) {
  // The items are gone after the first await, so all are opened at once.
  const items = [...transfer.items].filter((item) => item.kind === "file");
  const found = items.map((item) => {
    const entry = item.webkitGetAsEntry();
    return entry ? filesUnder(entry) : [[item.getAsFile().name, item.getAsFile()]];
  });
  return (await Promise.all(found)).flat();
}

async function filesUnder(entry) {
  if (entry.isFile) return [[entry.fullPath.slice(1), await new Promise(entry.file.bind(entry))]];
  const reader = entry.createReader();
  const entries = [];
  // A reader gives a hundred entries at a time.
  for (let batch; (batch = await new Promise(reader.readEntries.bind(reader))).length; ) entries.push(...batch);
  return (await Promise.all(entries.map(filesUnder))).flat();
}

export function asForm(files) {
  const form = new FormData();
  for (const [place, file] of files) form.append("files", file, encodeURIComponent(place));
  return form;
}
