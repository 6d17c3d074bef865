/** One field of a class that `toman generate` writes. */
export interface DtoField {
  readonly name: string;
  /** Its TypeScript type, as the class declares it. */
  readonly type: string;
  /** `extra` is a field that the query does not fill. */
  readonly kind: "property" | "ref" | "extra";
  /** The entity's property that it reads, such as `employer.name`. */
  readonly path: string | undefined;
  readonly nullable: boolean;
  /** Whether the write fragment assigns it. */
  readonly writable: boolean;
  /** Whether the id fragment compares it. */
  readonly key: boolean;
  /** For a ref: the nested class, and whether the field is an array of them. */
  readonly ref: { readonly dto: string; readonly many: boolean } | undefined;
  /** For a computed field: its expression. Its kind is `property`, and it has no path. */
  readonly expression?: string;
  /** Set where a class that this one extends declares it. */
  readonly inherited?: true;
}

/** One class of toman.yaml. */
export interface DtoModel {
  readonly name: string;
  /** The entity's name. Undefined for a plain class. */
  readonly domain: string | undefined;
  /** The entry that it extends. `fields` has that one's too. */
  readonly extends?: string;
  readonly fragments: { readonly read?: string; readonly id?: string; readonly write?: string };
  readonly fields: readonly DtoField[];
  readonly interfaces: readonly string[];
  /** What the fields' types and the interfaces name, as seen from the output directory. `as` is the name in use. */
  readonly imports: readonly { readonly name: string; readonly as: string; readonly from: string }[];
}

export interface GeneratedFile {
  /** From the output directory. */
  readonly path: string;
  readonly content: string;
}

/** The default export of the module that `config.template` names. */
export type DtoTemplate = (dto: DtoModel) => readonly GeneratedFile[] | Promise<readonly GeneratedFile[]>;
