import { z } from "zod";

// The application's own rules. Types, nulls and the columns' lengths come from the entities.
export const albumName = z.string().regex(/\S/, "an album needs a name");
export const photoName = z.string().regex(/\S/, "a photo needs a name");
// MySQL's `text` holds 65,535 bytes and the others' has no limit, so the application sets one for all.
export const description = z.string().max(2000, "expected at most 2000 characters");
