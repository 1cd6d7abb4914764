import type { DataRequest, Document } from "../query/tree.js";

/** A decoded result, or one page of it. */
export type Data = Record<string, unknown>;

/** Rewrites each document on its way out, and its data on the way back. */
export interface DocumentTransform {
  transformDocument?(document: Document): Document;
  /** Runs once for `execute`, and once a page otherwise. `document` is what the other hook was given. */
  transformResponse?(document: Document, data: Data): Data;
}

/** Rewrites a whole request, and so may change the number of its documents. */
export interface RequestTransform {
  transformRequest(request: DataRequest): DataRequest;
  /** Gets the data of each document that it made, and gives that of each document in `request`. */
  transformResponse?(request: DataRequest, data: readonly Data[]): readonly Data[];
}

/** Either kind of transform. */
export type Transform = DocumentTransform | RequestTransform;

/** Documents as they leave the transforms, and the way back through them. */
export interface Transformed {
  readonly documents: readonly Document[];
  restore(data: readonly Data[]): Data;
}

/** Runs the transforms in order. `restore` runs their other hooks in the opposite order. */
export function applyTransforms(document: Document, transforms: readonly Transform[]): Transformed {
  let request: DataRequest = { documents: [document] };
  const steps = transforms.map((given) => {
    const transform = "transformRequest" in given ? given : forEachDocument(given);
    const before = request;
    request = transform.transformRequest(before);
    return (data: readonly Data[]): readonly Data[] => {
      const restored = transform.transformResponse?.(before, data) ?? data;
      if (restored.length === before.documents.length) return restored;
      throw new TypeError(
        "A transformResponse must give data for each document that it was given.",
      );
    };
  });
  return {
    documents: request.documents,
    restore: (data) => steps.reduceRight((current, step) => step(current), data)[0]!,
  };
}

function forEachDocument(transform: DocumentTransform): RequestTransform {
  return {
    transformRequest: ({ documents }) => ({
      documents: documents.map((document) => transform.transformDocument?.(document) ?? document),
    }),
    transformResponse: ({ documents }, data) =>
      data.map((one, index) => transform.transformResponse?.(documents[index]!, one) ?? one),
  };
}
