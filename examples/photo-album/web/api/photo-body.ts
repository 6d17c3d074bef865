import { type TOIssue, type TOManager, TOValueError } from "toman";
import { PhotoTO } from "../to/photo-to";

// MySQL's `text` holds 65,535 bytes and the others' has no limit, so the application sets one for all.
const MAX_DESCRIPTION = 2000;

/** The database chooses the key and the version. A missing name is reported as a blank one. */
export function newPhoto(toMan: TOManager, body: unknown): PhotoTO {
  return checked(toMan, { name: "", ...fieldsOf(body), id: undefined, version: undefined });
}

/** The URL names the row, whatever id the body holds. */
export function changedPhoto(toMan: TOManager, id: string | undefined, body: unknown): PhotoTO {
  return checked(toMan, { ...fieldsOf(body), id });
}

function fieldsOf(body: unknown): object {
  if (typeof body === "object" && body !== null && !Array.isArray(body)) return body;
  throw new TOValueError("The body does not fit PhotoTO:", [{ path: "", message: "expected a JSON object" }]);
}

/** `fromJSON` checks what the entity model knows. The application's own rules join its issues, so a form gets all. */
function checked(toMan: TOManager, fields: Record<string, unknown>): PhotoTO {
  const { name, description } = fields;
  const issues: TOIssue[] = [];
  if (typeof name === "string" && !name.trim()) issues.push({ path: "name", message: "a photo needs a name" });
  if (typeof description === "string" && description.length > MAX_DESCRIPTION)
    issues.push({ path: "description", message: `expected at most ${MAX_DESCRIPTION} characters` });

  try {
    const photo = toMan.fromJSON(PhotoTO, fields);
    if (issues.length === 0) return photo;
  } catch (error) {
    if (!(error instanceof TOValueError)) throw error;
    issues.push(...error.issues);
  }
  throw new TOValueError("The body does not fit PhotoTO:", issues);
}
