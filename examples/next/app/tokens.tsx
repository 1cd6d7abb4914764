"use client";

import { useMemo, useState } from "react";
import { fromPlain, type Plain, type ShapeOf } from "typed-subgraph";
import { tokenRow } from "../lib/queries";

/** Gets its rows as props, from a server component. */
export function Tokens({ rows }: { rows: Plain<ShapeOf<typeof tokenRow>>[] }) {
  const tokens = useMemo(() => fromPlain(tokenRow, rows), [rows]);
  const [total, setTotal] = useState<bigint>();
  const addUp = () => setTotal(tokens.reduce((sum, token) => sum + (token.totalSupply ?? 0n), 0n));

  return (
    <section id="tokens">
      <ul>
        {tokens.map((token) => (
          <li key={token.id}>
            {token.symbol}: {String(token.totalSupply)}
          </li>
        ))}
      </ul>
      <button onClick={addUp}>Add up</button>
      {total !== undefined && <output>{String(total)}</output>}
    </section>
  );
}
