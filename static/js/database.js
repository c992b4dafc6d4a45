// The connection to IndexedDB. iPads close it in the background, or stop answering on it.
"use strict";

const database = (() => {
  const KEYS = { drafts: "editor", photos: "id" };
  const PATIENCE_MS = { opening: 3000, drafts: 5000, photos: 30000 };
  let connection = null;
  let opening = null;

  class Silence extends Error {}

  function within(patience, promise) {
    let timer;
    const silence = new Promise((_, reject) => (timer = setTimeout(() => reject(new Silence()), patience)));
    return Promise.race([promise, silence]).finally(() => clearTimeout(timer));
  }

  function drop(broken) {
    if (connection === broken) connection = null;
    broken.close();
  }

  function open() {
    return new Promise((resolve, reject) => {
      const request = indexedDB.open("pumpcheck", 1);
      request.onupgradeneeded = () => {
        for (const [name, keyPath] of Object.entries(KEYS)) request.result.createObjectStore(name, { keyPath });
        document.dispatchEvent(new Event("database-created"));
      };
      // An answer that comes after we stopped waiting serves the next attempt.
      request.onsuccess = () => {
        const opened = request.result;
        opened.onclose = opened.onversionchange = () => drop(opened);
        if (connection) opened.close();
        else connection = opened;
        resolve(connection);
      };
      request.onerror = () => reject(request.error);
    });
  }

  function connect() {
    return connection ?? (opening ??= within(PATIENCE_MS.opening, open()).finally(() => (opening = null)));
  }

  async function attempt(name, mode, work) {
    const used = await connect();
    try {
      const transaction = used.transaction(name, mode, { durability: "strict" });
      const request = work(transaction.objectStore(name));
      const finished = new Promise((resolve, reject) => {
        transaction.oncomplete = () => resolve(request.result);
        transaction.onabort = () => reject(transaction.error ?? new Error("The transaction was aborted."));
      });
      return await within(PATIENCE_MS[name], finished);
    } catch (error) {
      drop(used);
      throw error;
    }
  }

  // Browsers name a lost connection in many ways, so any error earns a second try on a new one.
  function transact(name, mode, work) {
    return attempt(name, mode, work).catch((error) => {
      if (error instanceof Silence) throw error;
      return attempt(name, mode, work);
    });
  }

  // Reads and writes in one transaction. `change` returns the new row, or nothing to delete it.
  async function rewrite(name, key, change) {
    let row;
    await transact(name, "readwrite", (store) => {
      const reading = store.get(key);
      reading.onsuccess = () => {
        row = change(reading.result);
        try {
          if (!row) store.delete(key);
          else if (row !== reading.result) store.put(row);
        } catch {
          store.transaction.abort();
        }
      };
      return reading;
    });
    return row;
  }

  async function read(name) {
    const rows = await transact(name, "readonly", (store) => store.getAll());
    return new Map(rows.map((row) => [row[KEYS[name]], row]));
  }

  return { KEYS, read, rewrite };
})();
