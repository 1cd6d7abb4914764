specVersion: 1.2.0
features: [fullTextSearch]
schema: { file: ./schema.graphql }
dataSources:
  # No contract is needed: a block handler writes every row. The stack sets its size as `context`.
  - kind: ethereum/contract
    name: Exchange
    network: local
    source: { abi: Exchange, address: "0x0000000000000000000000000000000000000001", startBlock: 1 }
    mapping:
      kind: ethereum/events
      apiVersion: 0.0.9
      language: wasm/assemblyscript
      file: ./mapping.ts
      entities: [Token, Pool, Swap]
      abis: [{ name: Exchange, file: ./abi.json }]
      blockHandlers: [{ handler: handleBlock }]
