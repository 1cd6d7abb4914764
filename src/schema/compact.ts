/** The newest compact schema format that this release reads, and the one that it writes. */
export const COMPACT_FORMAT = 1;

/**
 * A schema without its prose, as generated files store it.
 *
 * Each type is a line of words. The first is its kind: `type`, `interface`, `union`, `enum`,
 * `input`, `oneOf` or `scalar`. Each further word is `|Name`, a possible type of an interface or
 * union, or a member, `name[:Type][=default][@template]`. Only integer defaults keep their value.
 *
 * `@3` stands for the members in `templates[3]`, with `%` read as the named type of the member that
 * carries it. On a field they are its arguments. On an input field or an enum value they are its
 * siblings, named by suffix: `fee:Int@3` with the template `_gt:% _in:[%!]` also declares `fee_gt`
 * and `fee_in`. Templates are found in each schema anew, so they are exact for any server version.
 */
export interface CompactSchema {
  readonly format: number;
  readonly query: string;
  readonly mutation?: string;
  readonly subscription?: string;
  readonly types: Readonly<Record<string, string>>;
  readonly templates: readonly string[];
}
