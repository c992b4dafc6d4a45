// Keeps the field page, the round and their files, and answers with them when the server cannot be reached.
"use strict";

const { release, files, noConnection, field, round } = {{ config }};
const CACHE = `pumpcheck-${release}`;
const PATIENCE_MS = 6000;
// A proxy's answers for a server that is away. Any other, as for a full disk, is the server's own.
const GATEWAY_ERRORS = [502, 503, 504];
const FIELD_PATHS = /^\/(field\/|round\/|stations\/(\d+\/)?|pumps\/\d+\/|audits\/[-\w]+\/edit\/)?$/;

async function cached(request) {
  return (await caches.open(CACHE)).match(request, { ignoreVary: true });
}

// Page and files must be of one release, or the page would name files that are not kept.
async function keep({ page, data }) {
  const options = { headers: { "HX-Request": "true" } };
  const etag = (await cached(data))?.headers.get("ETag") ?? "";
  const [shell, pumps] = await Promise.all([
    fetch(page, options),
    fetch(data, { headers: { ...options.headers, "If-None-Match": etag }, cache: "no-store" }),
  ]);
  if (shell.headers.get("Release") !== release || !(pumps.ok || pumps.status === 304)) {
    throw new Error("The page is not to be had.");
  }
  const cache = await caches.open(CACHE);
  if (pumps.ok) await cache.put(data, pumps);
  await cache.put(page, shell);
  return shell.headers;
}

// One after the other: a worker that is being installed may have only three requests open.
async function keepPages() {
  const headers = await keep(round);
  if (headers.has("Enters-Checks")) await keep(field);
}

async function navigate(request) {
  const { pathname } = new URL(request.url);
  const fieldPage = await cached(field.page);
  const fallback = (pathname !== round.page && fieldPage) || (await cached(round.page));
  try {
    // A weak signal is worse than none: do not let it hold up a page that works without.
    const canWait = !fallback || request.method !== "GET" || !FIELD_PATHS.test(pathname);
    const tooSlow = new Promise((_, reject) => canWait || setTimeout(reject, PATIENCE_MS));
    const response = await Promise.race([fetch(request), tooSlow]);
    if (!GATEWAY_ERRORS.includes(response.status)) return response;
  } catch {
    // Answered from the cache below.
  }
  if (request.method === "GET" || pathname === "/logout/") return fallback ?? cached(noConnection);

  const pump = pathname.match(/^\/pumps\/(\d+)\/audits\/$/)?.[1];
  if (fieldPage && pump) return Response.redirect(`${field.page}?start=${pump}`, 303);
  // With no content, the browser stays on the form.
  for (const client of await clients.matchAll()) client.postMessage({ unsent: request.url });
  return new Response(null, { status: 204 });
}

// If any of this fails, the release before stays in service.
addEventListener("install", (event) => {
  const filled = caches.open(CACHE).then((cache) => cache.addAll([...files, noConnection]));
  event.waitUntil(filled.then(keepPages).then(() => skipWaiting()));
});

addEventListener("activate", (event) => {
  event.waitUntil(
    caches.keys().then(async (names) => {
      await Promise.all(names.filter((name) => name !== CACHE).map((name) => caches.delete(name)));
      await clients.claim();
    }),
  );
});

addEventListener("message", (event) => event.waitUntil(keepPages().catch(() => {})));

// Safari can lose the body of an upload that passes through a service worker.
function mayCarryFiles(request) {
  const type = request.headers.get("Content-Type") ?? "";
  return request.method !== "GET" && !type.startsWith("application/x-www-form-urlencoded");
}

addEventListener("fetch", (event) => {
  const { request } = event;
  if (mayCarryFiles(request)) return;
  const { pathname } = new URL(request.url);
  if (request.mode === "navigate") {
    event.respondWith(navigate(request));
  } else if (files.includes(pathname) || pathname === field.data) {
    event.respondWith(cached(pathname).then((response) => response ?? fetch(request)));
  }
});
