import { expect, test } from "vitest";
import { generate, loadSchema } from "typed-subgraph/codegen";
import { describeWithSchemas, realSchema, realSchemas } from "../support/real-schemas.js";
import { checked, createApp } from "../types/app.js";
import { expectValidOperations, importCompiled } from "./run-generated.js";

describeWithSchemas("a real schema", () => {
  const app = createApp();

  test.each(realSchemas(/^(api|other)-/))(
    "generates, passes strict tsc, loads and builds valid queries: %s",
    async (name) => {
      const { schema } = await loadSchema(realSchema(name));
      const file = app.add(checked(await generate(schema, { onWarning() {} })));
      expect(file.errors()).toEqual([]);
      expectValidOperations(await importCompiled(file.path), schema, 25);
      file.remove();
    },
  );
});
