import { CreateAlbumsAndPhotos1735689600000 } from "./1735689600000-create-albums-and-photos";
import { AddTagsAndAlbumVersions1797811200000 } from "./1797811200000-add-tags-and-album-versions";

/** The photo album's schema. Existing databases have run these, so add a migration and never edit one. */
export const migrations = [CreateAlbumsAndPhotos1735689600000, AddTagsAndAlbumVersions1797811200000];
