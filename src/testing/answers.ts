import type { FieldPath } from "../paths/types.js";
import type { Big } from "../schema/big.js";
import type { Query } from "../selection/query.js";
import type { Data } from "../transform/transform.js";

/** A result as a test writes it. `__typename` may name the class of an interface's object. */
export type Fixture<Result> = unknown extends Result
  ? Result
  : Result extends string | bigint | Big | Date | ((...args: never) => unknown)
    ? Result
    : Result extends readonly (infer Item)[]
      ? readonly Fixture<Item>[]
      : Result extends object
        ? { readonly [Key in keyof Result]: Fixture<Result[Key]> } & {
            readonly __typename?: string;
          }
        : Result;

/** A value to give, an error to throw, or a function of the variables that gives either. */
export type Answer<Value, Variables = Record<string, unknown>> =
  Value | Error | ((variables: Variables) => Value | Error | PromiseLike<Value | Error>);

/** What can be asked: a query, GraphQL text, or the path of a list to `count`. */
export type Question = Query | string | FieldPath;

/** Pairs of a query and its data, of GraphQL text and its data, or of a list and its `count`. */
export type Answers<Questions extends readonly Question[]> = {
  readonly [Index in keyof Questions]: readonly [
    question: Questions[Index],
    answer: NoInfer<AnswerTo<Questions[Index]>> | KeepLiterals<Questions[Index]>,
  ];
};

/**
 * This is `never` once the question is known. A function with no parameter is checked before then,
 * and this keeps its `"Buy"` from widening to `string`.
 */
type KeepLiterals<Asked> = [Asked] extends [never] ? () => Literals | PromiseLike<Literals> : never;

type Literals = "" | 0 | boolean | readonly Literals[] | { readonly [key: string]: Literals };

type AnswerTo<Asked> =
  Asked extends Query<infer Result, infer Variables>
    ? Answer<Fixture<Result>, Variables>
    : Answer<Asked extends string ? Data : number>;

/** The value of an answer. */
export async function resolve(answer: unknown, variables: unknown): Promise<unknown> {
  const value: unknown = typeof answer === "function" ? await answer(variables ?? {}) : answer;
  // Under Jest, an error from Node itself is no instance of the test's `Error`.
  if (value instanceof Error || Object.prototype.toString.call(value) === "[object Error]")
    throw value;
  return value;
}
