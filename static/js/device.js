// What this device keeps, in IndexedDB. Every read is limited to the user of the page.
//
// A draft is {editor, user, format, id, title, url, place, entries, seen_count, sequence,
// sentSequence, touched, error}. It is unsent while sequence is ahead of sentSequence.
// Old releases wrote such rows too: add fields, but never rename or drop one.
"use strict";

const device = (() => {
  const user = Number(document.body.dataset.user);
  const database = new Promise((resolve, reject) => {
    const opening = indexedDB.open("pumpcheck", 1);
    opening.onupgradeneeded = () => {
      opening.result.createObjectStore("drafts", { keyPath: "editor" });
      opening.result.createObjectStore("photos", { keyPath: "id" });
    };
    opening.onsuccess = () => resolve(opening.result);
    opening.onerror = () => reject(opening.error);
  });

  async function transact(name, mode, work) {
    const transaction = (await database).transaction(name, mode, { durability: "strict" });
    const request = work(transaction.objectStore(name));
    return new Promise((resolve, reject) => {
      transaction.oncomplete = () => resolve(request.result);
      transaction.onabort = () => reject(transaction.error);
    });
  }

  const ofEveryone = (name) => transact(name, "readonly", (store) => store.getAll());

  return {
    user,
    ofEveryone,
    all: async (name) => (await ofEveryone(name)).filter((row) => row.user === user),
    remove: (name, key) => transact(name, "readwrite", (store) => store.delete(key)),

    // Reads and writes in one transaction. `change` may return nothing to leave the row alone.
    update: (name, key, change) =>
      transact(name, "readwrite", (store) => {
        const reading = store.get(key);
        reading.onsuccess = () => {
          const changed = change(reading.result);
          if (changed) store.put({ user, ...changed });
        };
        return reading;
      }),

    isUnsent: (draft) => draft.sequence > draft.sentSequence,

    // crypto.randomUUID exists only over HTTPS.
    newId() {
      const bytes = crypto.getRandomValues(new Uint8Array(16));
      const hex = [...bytes].map((byte) => byte.toString(16).padStart(2, "0")).join("");
      return hex.replace(/(.{8})(.{4})(.{4})(.{4})/, "$1-$2-$3-$4-");
    },

    async forget(isMeant) {
      for (const [name, key] of [["photos", "id"], ["drafts", "editor"]]) {
        for (const row of await this.all(name)) {
          if (isMeant(row)) await this.remove(name, row[key]);
        }
      }
    },
  };
})();
