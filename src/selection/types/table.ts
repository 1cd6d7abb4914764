/**
 * A generated file describes its object, interface and union types in one table, `$Types`. Builders
 * are derived from it on demand, so the checker works only on the types that a program touches.
 *
 * ```ts
 * interface $Types {
 *   Pool: {
 *     entity: Pool; // every field's decoded type, and `__typename`
 *     is: "Node"; // the interfaces and unions that it belongs to, if any
 *     lists: "ticks"; // its lists of scalars or enums, if any
 *     calls: { token0: Call<"Token">; swaps: Call<"Swap", Arguments> }; // if any
 *   };
 * }
 * ```
 */

/** For generated files: a field that leads to the type `Target` (`null` for a leaf) or takes arguments. */
export interface Call<Target extends string | null, Arguments = NoArguments> {
  readonly target: Target;
  readonly arguments: Arguments;
}

/** The arguments of a field that takes none, or the variables of a query that has none. */
export type NoArguments = Record<string, never>;

type Column<Types, Name, Key extends string, Absent> = Name extends keyof Types
  ? Key extends keyof Types[Name]
    ? Types[Name][Key]
    : Absent
  : never;

/** All fields of a type, decoded. */
export type EntityOf<Types, Name> = Column<Types, Name, "entity", never>;

/** The fields of a type that are or can be called, each as a {@link Call}. */
export type CallsOf<Types, Name> = Column<Types, Name, "calls", unknown>;

/** The names of the object types that a value of this type can have. */
export type PossibleTypes<Types, Name> =
  EntityOf<Types, Name> extends { __typename: infer Possible } ? Possible : never;

/** The names of the types that a value of this type can also have. */
export type Overlapping<Types, Name> =
  Name | PossibleTypes<Types, Name> | Column<Types, PossibleTypes<Types, Name>, "is", never>;

/** The names of the non-list leaves that need no argument. */
export type ScalarFields<Types, Name, Calls = CallsOf<Types, Name>> = Exclude<
  keyof EntityOf<Types, Name>,
  | "__typename"
  | Column<Types, Name, "lists", never>
  | { [Key in keyof Calls]: IsBareLeaf<Calls[Key]> extends true ? never : Key }[keyof Calls]
>;

type IsBareLeaf<Field> = Field extends Call<null, infer Arguments> ? IsOptional<Arguments> : false;

/** Whether none of the arguments is required. */
export type IsOptional<Arguments> = Record<never, never> extends Arguments ? true : false;
