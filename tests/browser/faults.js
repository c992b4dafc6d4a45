// Makes storage fail as it does on iPads. Runs before the page's own scripts.
// A fault is on while its name is in window.name, so it outlives a navigation.
window.faults = (() => {
  const isOn = (fault) => window.name.split(" ").includes(fault);
  const connections = [];

  function intercept(prototype, method, instead) {
    const original = prototype[method];
    prototype[method] = function (...given) {
      return instead(() => original.apply(this, given), this);
    };
  }

  intercept(IDBFactory.prototype, "open", (open) => {
    if (isOn("hangs")) return {};
    if (isOn("lost")) throw new DOMException("Connection to Indexed Database server lost.", "UnknownError");
    const request = open();
    request.addEventListener("success", () => connections.push(request.result));
    return request;
  });
  intercept(IDBObjectStore.prototype, "put", (put) => {
    if (isOn("full")) throw new DOMException("", "QuotaExceededError");
    return put();
  });
  for (const method of ["getItem", "setItem", "removeItem"]) {
    intercept(Storage.prototype, method, (original) => {
      if (isOn("no-local-storage")) throw new DOMException("", "SecurityError");
      return original();
    });
  }

  return {
    // Closes the database under the page, and returns the number of connections that it had.
    closeDatabase(faultsFromNow) {
      window.name = faultsFromNow;
      return connections.splice(0).map((connection) => connection.close()).length;
    },
  };
})();
