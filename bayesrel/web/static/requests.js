// Asking the server, with progress on show. Cancelling drops the connection, which ends the work there too.

const [panel, doing, seconds] = ["progress", "doing", "seconds"].map((id) => document.getElementById(id));
let controller = new AbortController();

// `html` is the server's, which has escaped the user's text in it.
export class Refusal extends Error {
  constructor(text, { html, options = [] } = {}) {
    super(text);
    this.options = options;
    this.element = Object.assign(document.createElement("p"), html ? { innerHTML: html } : { textContent: text });
  }
}

export function cancel() {
  controller.abort();
  controller = new AbortController();
}

export async function ask(label, address, options = {}) {
  const { signal } = controller;
  doing.textContent = label;
  const response = await fetch(address, { ...options, signal }).catch(() => null);
  const reply = await response?.json().catch(() => null);
  signal.throwIfAborted();
  if (!response) throw new Refusal("The server does not answer. Start it again with 'bayesrel serve'.");
  if (!reply) throw new Refusal("Something went wrong in bayesrel. The terminal that runs it has the details.");
  if (!response.ok) throw new Refusal("", reply);
  return reply;
}

let running = 0;
let clock;

export async function withProgress(task) {
  if (!running++) {
    const began = Date.now();
    seconds.textContent = "";
    clock = setInterval(() => (seconds.textContent = `${Math.round((Date.now() - began) / 1000)} s`), 1000);
    panel.hidden = false;
  }
  try {
    await task();
  } finally {
    if (!--running) {
      clearInterval(clock);
      panel.hidden = true;
    }
  }
}
