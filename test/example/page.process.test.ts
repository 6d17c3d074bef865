import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { type Browser, chromium, type Page } from "playwright-core";
import { afterAll, afterEach, beforeAll, beforeEach, describe, expect, it } from "vitest";
import { type RunningAlbum, startAlbum } from "./running-album";

const executablePath = (process.env.PATH ?? "")
  .split(delimiter)
  .flatMap((folder) => ["chromium", "chromium-browser"].map((name) => join(folder, name)))
  .find((path) => existsSync(path));

if (!executablePath) {
  const missing = "chromium is not on the PATH, so the photo album's page is not tested.";
  if (process.env.CI === "true") throw new Error(missing);
  process.stderr.write(`SKIPPED: ${missing}\n`);
}

describe.skipIf(!executablePath)("the photo album's page, in Chromium", () => {
  let browser: Browser;
  let app: RunningAlbum;
  let page: Page;
  let faults: string[];

  // The timeout only catches a hang.
  const eventually = <T>(read: () => Promise<T>) => expect.poll(read, { timeout: 30_000 });
  const names = () => page.locator(".card strong").allTextContents();
  const text = (selector: string) => () => page.locator(selector).textContent();
  const press = (name: string) => page.getByRole("button", { name, exact: true }).click();
  const open = (name: string) => page.locator(".card", { hasText: name }).click();
  const field = (label: string) => page.getByRole("dialog").getByLabel(label);
  const stored = async (id: number) => (await app.send("GET", `/api/photos/${id}`)).body.data;

  beforeAll(async () => {
    browser = await chromium.launch({ executablePath, args: ["--disable-gpu", "--disable-quic"] });
  });
  afterAll(() => browser.close());

  beforeEach(async () => {
    app = await startAlbum("sqlite");
    page = await browser.newPage();
    faults = [];
    page.on("pageerror", (error) => faults.push(error.message));
    page.on("request", (request) => request.url().startsWith(app.url) || faults.push(request.url()));
    await page.goto(app.url);
    await eventually(text("#count")).toBe("1–12 of 30");
  });
  afterEach(async () => {
    await page.close();
    await app.stop();
    expect(faults).toEqual([]);
  });

  it("pages forward and back", async () => {
    await press("Next");
    await press("Next");
    await eventually(text("#count")).toBe("25–30 of 30");
    expect(await page.locator("#next").isDisabled()).toBe(true);
    await press("Previous");
    await eventually(text("#count")).toBe("13–24 of 30");
    expect((await names())[0]).toBe("Birches");
  });

  it("filters and sorts, and shows the class and the SQL", async () => {
    await page.getByLabel("Search").fill("sea");
    await page.getByLabel("Sort").selectOption("name");
    await eventually(names).toEqual(["Open sea", "Pines", "Sea mist", "Seagrass"]);
    expect(await text("#behind-view")()).toMatch(/class PhotoTO.*SELECT.*WHERE.*ORDER BY "p"."name"/s);
    await page.getByLabel("Filter by album").selectOption("No album");
    await eventually(text("#photos")).toBe("No photo matches.");
  });

  it("opens an album with its nested photos", async () => {
    await page.getByRole("link", { name: "Desert" }).click();
    await eventually(names).toEqual(["Dry river", "Dunes", "Mesa", "Mirage", "Oasis", "Salt flat"]);
    expect(await text("#behind-view")()).toMatch(/class AlbumTO.*SQL, 2 statements/s);
  });

  it("shows a field's error beside it, then creates, edits and deletes", async () => {
    await press("New photo");
    await press("Save");
    await eventually(text("#name-error")).toBe("a photo needs a name");
    expect(await field("Name").getAttribute("aria-invalid")).toBe("true");
    await field("Name").fill("Pier");
    await press("Save");

    await open("Pier");
    await field("Album").selectOption("Forest");
    await press("Save");
    await eventually(text("li:first-child > .card .album")).toBe("Forest");
    expect(await text("#behind-write")()).toMatch(/PATCH.*UPDATE/s);

    await open("Pier");
    await press("Delete");
    expect(await stored(31)).toMatchObject({ name: "Pier", albumId: 3 });
    await press("Really delete");
    await eventually(text("#count")).toBe("1–12 of 30");
    expect(await stored(31)).toBeUndefined();
  });

  it("shows a conflict, and keeps both sides' edits", async () => {
    await open("Harbour");
    await field("Name").fill("Old harbour");
    await app.send("PATCH", "/api/photos/1", { version: 1, description: "Boats at dusk" });
    await press("Save");
    await eventually(text("#editor-alert")).toContain("Description is now Boats at dusk");
    expect((await stored(1)).name).toBe("Harbour");
    await press("Save mine");
    await eventually(text("#notice")).toBe("Saved");
    expect(await stored(1)).toMatchObject({ name: "Old harbour", description: "Boats at dusk", version: 3 });
  });

  it("says when the open photo has been deleted", async () => {
    await open("Harbour");
    await app.send("DELETE", "/api/photos/1?version=1");
    await press("Save");
    await eventually(text("#editor-alert")).toBe("This photo has been deleted.");
  });

  it("keeps markup from the database as text, in cards, tabs, conflicts and SQL", async () => {
    const markup = `<img class="injected" src="x" onerror="document.title='ran'"></textarea>`;
    await app.ds.query("update album set name = ? where id = 1", [markup]);
    await open("Harbour");
    await app.send("PATCH", "/api/photos/1", { version: 1, name: markup });
    await field("Description").fill(markup);
    await press("Save");
    await eventually(text("#editor-alert")).toContain(markup);
    await press("Save mine");
    await eventually(text("li:first-child > .card")).toBe(markup.repeat(3));
    expect(await text("#albums")()).toContain(markup);
    expect(await text("#behind-write")()).toContain("<img class=");
    expect([await page.locator(".injected").count(), await page.title()]).toEqual([0, "Photo album"]);
  });

  describe("editing an album", () => {
    const row = (name: string) => page.getByRole("group", { name, exact: true });
    const rename = (name: string, to: string) => row(name).getByLabel("Photo name").fill(to);
    const tag = (name: string, label: string) => row(name).getByLabel(label, { exact: true });
    const contents = async () => (await app.send("GET", "/api/albums/4/contents")).body.data;
    const storedPhotos = async () =>
      (await contents()).photos.map((photo: { name: string; tags: string[] }) => [photo.name, ...photo.tags].join());

    beforeEach(async () => {
      await page.getByRole("link", { name: "Desert" }).click();
      await press("Edit album");
    });

    it("saves its name, photos and tags in one request, after showing what is refused", async () => {
      const writes: string[] = [];
      page.on("request", (request) => request.method() === "GET" || writes.push(request.method()));
      await field("Album name").fill("Sands");
      await row("Dry river").getByRole("button", { name: "Remove" }).click();
      await rename("Dunes", " ");
      await tag("Mesa", "print").uncheck();
      await tag("Mesa", "trees").check();
      await press("Add photo");
      await rename("New photo", "Cactus");
      await tag("New photo", "sky").check();
      const before = await contents();
      await press("Save");
      await eventually(() => row("Dunes").textContent()).toContain("a photo needs a name");
      expect(await contents()).toEqual(before);

      await rename("Dunes", "Erg");
      await press("Save");
      await eventually(names).toEqual(["Cactus", "Erg", "Mesa", "Mirage", "Oasis", "Salt flat"]);
      expect(await storedPhotos()).toEqual([
        "Cactus,sky",
        "Erg,favourite",
        "Mesa,sky,trees",
        "Mirage",
        "Oasis,trees,water",
        "Salt flat,sky",
      ]);
      expect(await text("#albums")()).toContain("Sands");
      expect(writes).toEqual(["PATCH", "PATCH"]);
    });

    it("shows a conflict, and keeps both sides' photos and tags, and fits a phone", async () => {
      await rename("Dunes", "Erg");
      await tag("Mirage", "sky").check();
      const { version, photos } = await contents();
      const theirs = photos.map(({ id, version, name }: Record<string, unknown>) => ({
        id,
        version,
        ...(name === "Mirage" && { tags: ["water"] }),
      }));
      await app.send("PATCH", "/api/albums/4/contents", { version, photos: theirs });
      await app.send("POST", "/api/photos", { name: "Wadi", albumId: 4 });
      await press("Save");
      await eventually(() => page.locator("#album-alert li").allTextContents()).toEqual([
        "Mirage is now tagged water",
        "Wadi was added",
      ]);
      await press("Save mine");
      await eventually(text("#notice")).toBe("Album saved");
      expect(await storedPhotos()).toEqual(expect.arrayContaining(["Erg,favourite", "Mirage,sky,water", "Wadi"]));

      await page.setViewportSize({ width: 360, height: 740 });
      expect(await page.evaluate("document.documentElement.scrollWidth")).toBe(360);
    });
  });

  it("fits a phone's width", async () => {
    await page.setViewportSize({ width: 360, height: 740 });
    expect(await page.evaluate("document.documentElement.scrollWidth")).toBe(360);
  });
});
