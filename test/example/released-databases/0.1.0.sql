-- The example's SQLite database as release 0.1.0 makes it. Later releases must open it, so never edit this file.
CREATE TABLE "migrations" ("id" integer PRIMARY KEY AUTOINCREMENT NOT NULL, "timestamp" bigint NOT NULL, "name" varchar NOT NULL);
CREATE TABLE "album" ("id" integer PRIMARY KEY AUTOINCREMENT NOT NULL, "name" varchar(100) NOT NULL);
CREATE TABLE "photo" ("id" integer PRIMARY KEY AUTOINCREMENT NOT NULL, "name" varchar(100) NOT NULL, "description" text, "version" integer NOT NULL, "albumId" integer, CONSTRAINT "photo_album_fk" FOREIGN KEY ("albumId") REFERENCES "album" ("id") ON DELETE SET NULL ON UPDATE NO ACTION);
CREATE INDEX "photo_album_index" ON "photo" ("albumId");
INSERT INTO "migrations" VALUES (1, 1735689600000, 'CreateAlbumsAndPhotos1735689600000');
INSERT INTO "album" VALUES (1, 'Holiday');
INSERT INTO "photo" VALUES (1, 'Pier', 'Kept from an earlier release', 3, 1), (2, 'Loose', NULL, 1, NULL);
