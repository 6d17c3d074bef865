import { TONotFoundError } from "toman";
import { beforeEach, describe, expect, it } from "vitest";
import { declareTO, describeEachDatabase, PhotoTO, sampleModel } from "../support";
import { Order, Person, Photo, Wall } from "../support/model";

describeEachDatabase("decorated entities", sampleModel, (db) => {
  beforeEach(db.reset);

  it("reads, filters and writes nested embedded objects", async () => {
    const PlaceTO = declareTO(
      {
        id: "p.id = :id",
        read: "select p.id, p.address.city, p.address.position.latitude, p.mentor.address.city from Person p",
        write: "update Person p set p.address.city = :city, p.address.position.latitude = :latitude",
      },
      ["id", "city", "latitude", "mentorCity"],
    );
    const southerners = await db.toMan.createQuery(PlaceTO, "p.address.position.latitude < 0").getResults();
    expect(southerners).toEqual([{ id: 2, city: "Lima", latitude: -12.05, mentorCity: "Prague" }]);

    await db.toMan.updateTO(Object.assign(southerners[0]!, { city: "Quito", latitude: -0.22 }));
    const { address } = await db.ds.manager.findOneByOrFail(Person, { id: 2 });
    expect(address).toEqual({ city: "Quito", position: { latitude: -0.22, longitude: -77.04 } });
  });

  it("finds and writes by a composite key", async () => {
    const WallTO = declareTO(
      {
        id: "w.room = :room and w.number = :number",
        read: "select w.room, w.number, w.colour from Wall w",
        write: "update Wall w set w.colour = :colour",
      },
      ["room", "number", "colour"],
    );
    const wall = await db.toMan.findTOOrFail(WallTO, { room: "east", number: 1 });
    expect(wall).toEqual({ room: "east", number: 1, colour: "white" });

    await db.toMan.updateTO(Object.assign(wall, { colour: "red" }));
    const walls = await db.ds.manager.find(Wall, { order: { room: "ASC", number: "ASC" } });
    expect(walls.map(({ colour }) => colour)).toEqual(["red", "grey", "blue"]);
  });

  it("joins on every column of a composite foreign key", async () => {
    const PrintTO = declareTO({ read: "select p.wall.room, p.wall.colour from Print p" }, ["room", "colour"]);
    expect(await db.toMan.createQuery(PrintTO, "p.id > 1 order by p.id").getResults()).toEqual([
      { room: "east", colour: "white" },
      { room: "west", colour: "blue" },
      { room: null, colour: null },
    ]);
  });

  it("passes results, parameters and writes through a column's transformer", async () => {
    const PriceTO = declareTO(
      { id: "p.id = :id", read: "select p.id, p.price from Photo p", write: "update Photo p set p.price = :price" },
      ["id", "price"],
    );
    const found = await db.toMan.createQuery(PriceTO, "p.price = :price", { price: 12.5 }).getResults();
    expect(found).toEqual([{ id: 1, price: 12.5 }]);

    await db.toMan.updateTO(Object.assign(found[0]!, { price: 9.99 }));
    expect(await db.ds.query("select price from photo where id = 1")).toEqual([{ price: 999 }]);
  });

  it("takes reserved words as entity, property and parameter names", async () => {
    const OrderTO = declareTO(
      {
        id: "o.id = :id",
        read: "select o.id, o.from, o.group, o.desc, o.count, o.select, o.user.login from Order o",
        write: "update Order o set o.from = :from, o.desc = :desc, o.select = :select",
      },
      ["id", "from", "group", "desc", "count", "select", "user"],
    );
    const orders = await db.toMan
      .createQuery(OrderTO, "o.group = :group order by o.from desc", { group: "prints" })
      .getResults();
    expect(orders).toEqual([
      { id: 1, from: "web", group: "prints", desc: "Gift wrap", count: 2, select: true, user: "ada" },
      { id: 2, from: "shop", group: "prints", desc: null, count: 1, select: false, user: "cleo" },
    ]);

    const change = { from: "phone", desc: "Rush", select: true };
    await db.toMan.updateTO(Object.assign(orders[1]!, change));
    expect(await db.ds.manager.findOneBy(Order, { id: 2 })).toMatchObject(change);
  });

  it("shows a single-table child its own rows only", async () => {
    const VoteTO = declareTO({ read: "select v.id, v.stars from Vote v" }, ["id", "stars"]);
    expect(await db.toMan.createQuery(VoteTO, "order by v.id").getResults()).toEqual([
      { id: 4, stars: 4 },
      { id: 5, stars: 5 },
    ]);
  });

  it("reads a view entity", async () => {
    const StatsTO = declareTO({ id: "s.albumId = :id", read: "select s.albumId, s.topViews from AlbumStats s" }, [
      "id",
      "topViews",
    ]);
    expect(await db.toMan.findTO(StatsTO, 1)).toEqual({ id: 1, topViews: 120 });
  });

  describe("a soft-deleted row", () => {
    it("is invisible as a root", async () => {
      expect(await db.toMan.findTO(PhotoTO, 8)).toBeNull();
    });

    it("is invisible in a join, even for its key", async () => {
      const AlbumKeyTO = declareTO({ id: "p.id = :id", read: "select p.id, p.album.id from Photo p" }, [
        "id",
        "albumId",
      ]);
      expect(await db.toMan.findTO(PhotoTO, 7)).toMatchObject({ photoName: "Leftover", albumName: null });
      expect(await db.toMan.findTO(AlbumKeyTO, 7)).toEqual({ id: 7, albumId: null });
    });

    it("is not updated", async () => {
      await expect(db.toMan.updateTO(Object.assign(new PhotoTO(), { photoId: 8, photoName: "Back" }))).rejects.toThrow(
        TONotFoundError,
      );
      expect(await db.ds.manager.findOne(Photo, { where: { id: 8 }, withDeleted: true })).toMatchObject({
        name: "Mistake",
      });
    });
  });
});
