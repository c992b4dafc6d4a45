// One store of the database, as this page knows it. A change counts at once and waits in memory
// until the database has taken it, so no caller has to deal with a database that fails.
"use strict";

function bufferedStore(name, onWritten = () => {}) {
  const RETRY_MS = 3000;
  // Changes are functions, so that they apply to whatever another tab has stored meanwhile.
  const unwritten = new Map();
  const health = { canRead: true, canWrite: true };
  let stored = new Map();
  let queue = Promise.resolve();
  let retry = null;

  const applied = (changes, row) => changes.reduce((now, change) => change(now), row);
  const get = (key) => applied(unwritten.get(key) ?? [], stored.get(key));
  const rows = () => [...new Set([...stored.keys(), ...unwritten.keys()])].map(get).filter(Boolean);
  const isFailing = () => !health.canRead || !health.canWrite;

  async function write(key) {
    let taken;
    const row = await database.rewrite(name, key, (now) => applied((taken = unwritten.get(key)), now));
    if (row) stored.set(key, row);
    else stored.delete(key);
    const left = unwritten.get(key).filter((change) => !taken.includes(change));
    if (left.length) {
      unwritten.set(key, left);
    } else {
      unwritten.delete(key);
      onWritten(key);
    }
  }

  async function writeAll() {
    let canWrite = true;
    // One photo that does not fit must not hold up the removal of the others.
    for (const key of [...unwritten.keys()]) await write(key).catch(() => (canWrite = false));
    health.canWrite = canWrite;
  }

  async function readAndWriteAll() {
    try {
      stored = await database.read(name);
      health.canRead = true;
    } catch {
      health.canRead = false;
    }
    if (health.canRead) await writeAll();
  }

  function enqueue(step) {
    queue = queue.then(async () => {
      // While the database fails, only the retry asks it.
      if (retry) return;
      const before = JSON.stringify(health);
      await step();
      if (isFailing()) retry = setTimeout(tryAgain, RETRY_MS);
      if (JSON.stringify(health) !== before) document.dispatchEvent(new Event("storage-health"));
    });
    return isFailing() ? Promise.resolve() : queue;
  }

  function tryAgain() {
    retry = null;
    enqueue(readAndWriteAll);
  }

  return {
    health,
    get,
    rows,
    isFailing,
    isUnwritten: (key) => unwritten.has(key),
    isStored: (key) => stored.has(key),
    refresh: () => enqueue(readAndWriteAll),

    // `change` returns the new row, or nothing to delete it. It may be called more than once.
    change(key, change) {
      unwritten.set(key, [...(unwritten.get(key) ?? []), change]);
      return enqueue(writeAll);
    },

    // Puts a row back beneath the changes that still wait, unless the database has it.
    restore(key) {
      const row = stored.get(key);
      unwritten.set(key, [(now) => now ?? row, ...(unwritten.get(key) ?? [])]);
      enqueue(writeAll);
    },
  };
}
