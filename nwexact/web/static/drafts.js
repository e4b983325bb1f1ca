// Keep over a reload what the server does not know: half-typed text, and where the chart is looking.

const KEY = `nwexact ${location.search}`;
const keepers = new Map();

function restored() {
  try {
    return JSON.parse(sessionStorage.getItem(KEY)) ?? {};
  } catch {
    return {}; // the browser keeps nothing for this site
  }
}

const kept = restored();

/** Have the value of `current` kept when the page is left. Returns what was kept last time. */
export function keep(name, current) {
  keepers.set(name, current);
  return kept[name];
}

addEventListener("pagehide", () => {
  const values = [...keepers].map(([name, current]) => [name, current()]);
  sessionStorage.setItem(KEY, JSON.stringify(Object.fromEntries(values)));
});
