import { openAlbumEditor } from "./album-editor.js";
import { all, call } from "./api.js";
import { artwork } from "./artwork.js";
import { showBehind } from "./behind.js";
import { byId, element, option, showAlert } from "./dom.js";
import { openEditor } from "./editor.js";

const PAGE_SIZE = 12;
const refine = byId("refine");

let albums = [];
let labels = [];
/** The cursor of each page after the first, up to the one shown. Cursors only go forward, so Previous pops one. */
let cursors = [];
let next = null;
let latestRender = 0;

const openAlbumId = () => Number(/^#album-(\d+)$/.exec(location.hash)?.[1]) || null;

function listQuery() {
  const { search, album, tag, sort } = Object.fromEntries(new FormData(refine));
  const query = { sort, size: PAGE_SIZE };
  if (search) query.search = search;
  if (tag) query.tag = tag;
  if (album === "none") query["filter[albumId][isNull]"] = true;
  else if (album) query["filter[albumId]"] = album;
  if (cursors.length > 0) query.after = cursors.at(-1);
  return query;
}

async function render({ withAlbums = false } = {}) {
  const turn = ++latestRender;
  const albumId = openAlbumId();
  byId("next").disabled = byId("previous").disabled = true;
  try {
    if (withAlbums) showAlbums(await all("/api/albums", "name"));
    if (labels.length === 0) showTags(await all("/api/tags", "label"));
    markOpenAlbum();
    const answer = await (albumId
      ? call("GET", `/api/albums/${albumId}`)
      : call("GET", "/api/photos", { query: listQuery() }));
    // Answers can overtake each other while the user types.
    if (turn !== latestRender) return;
    // The last photo of the last page has gone.
    if (!albumId && answer.data.length === 0 && cursors.pop()) return render();
    showPhotos(answer, albumId);
    showBehind(byId("behind-view"), "Behind this view", answer);
    byId("failure").hidden = true;
  } catch (error) {
    if (turn !== latestRender) return;
    byId("photos").replaceChildren();
    byId("count").textContent = "";
    showFailure(error);
  }
}

function showFailure(error) {
  showAlert(byId("failure"), error.status === 404 ? "There is no such album." : error.message);
}

function showTags(tags) {
  labels = tags.map(({ label }) => label);
  refine.elements.tag.replaceChildren(option("", "Any tag"), ...labels.map((label) => option(label, label)));
}

function showAlbums(loaded) {
  albums = loaded;
  byId("albums").replaceChildren(
    element("a", { href: "#all" }, "All photos"),
    ...albums.map(({ id, name, photoCount }) =>
      element("a", { href: `#album-${id}` }, name, " ", element("small", {}, photoCount)),
    ),
  );
  const select = refine.elements.album;
  const chosen = select.value;
  select.replaceChildren(
    option("", "Any album"),
    ...albums.map(({ id, name }) => option(id, name)),
    option("none", "No album"),
  );
  select.value = chosen;
  if (select.selectedIndex < 0) select.value = "";
}

function markOpenAlbum() {
  const albumId = openAlbumId();
  for (const link of byId("albums").children)
    link.ariaCurrent = link.hash === (albumId ? `#album-${albumId}` : "#all") ? "page" : null;
  refine.hidden = byId("next").hidden = byId("previous").hidden = albumId !== null;
  byId("edit-album").hidden = albumId === null;
}

function showPhotos({ data, total, next: cursor }, albumId) {
  const photos = albumId ? data.photos : data;
  const empty = element("li", { className: "empty" }, albumId ? "This album is empty." : "No photo matches.");
  byId("photos").replaceChildren(...(photos.length > 0 ? photos.map(card) : [empty]));

  const skipped = cursors.length * PAGE_SIZE;
  const range = photos.length > 0 ? `${skipped + 1}–${skipped + photos.length} of ${total}` : "";
  byId("count").textContent = albumId ? `${data.photoCount} in ${data.name}` : range;
  next = cursor;
  byId("next").disabled = !next;
  byId("previous").disabled = cursors.length === 0;
}

function card(photo) {
  const button = element(
    "button",
    { className: "card", onclick: () => openEditor(photo, albums, written) },
    artwork(photo),
    element("strong", {}, photo.name),
    element("span", { className: "description" }, photo.description ?? ""),
    element("span", { className: "album" }, photo.albumName ?? "No album"),
  );
  return element("li", {}, button);
}

function written(notice, answer, { withClasses = false } = {}) {
  if (answer) {
    byId("notice").textContent = notice;
    showBehind(byId("behind-write"), "Behind your change", answer, { withClasses });
  }
  // A new photo would otherwise land on the last page, or outside the filter.
  if (notice === "Added") {
    refine.reset();
    refine.elements.sort.value = "-id";
    cursors = [];
  }
  render({ withAlbums: true });
}

function go(pages) {
  cursors = pages;
  byId("notice").textContent = "";
  byId("behind-write").hidden = true;
  render();
}

refine.addEventListener("input", () => go([]));
refine.addEventListener("submit", (event) => event.preventDefault());
window.addEventListener("hashchange", () => go([]));
byId("next").addEventListener("click", () => go([...cursors, next]));
byId("previous").addEventListener("click", () => go(cursors.slice(0, -1)));
byId("add").addEventListener("click", () => openEditor({ albumId: openAlbumId() }, albums, written));
byId("edit-album").addEventListener("click", () => openAlbumEditor(openAlbumId(), labels, written).catch(showFailure));
render({ withAlbums: true });
