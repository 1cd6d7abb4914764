/** Type names that between them meet every rule of the server's plurals and of its camel case. */
export const typeNames = `
  Person Salesperson People Townspeople Child Grandchild Stepchildren Human Fox Bigfoot Mongoose
  man woman ox die yes foot eave goose tooth quiz
  Sheep Fish Series News Equipment Information Money Software
  deer species rice traffic zoology accommodation
  Mouse Dormouse Blouse Slice Police Price Tableaux
  Index Subindex Matrix Submatrix Vertex Subvertex Barcodex
  Box Boxes2 Match Switches Address Hash Buzz
  Key Honey Journey Valley Policy Day Colloquy
  Leaf Sheaf Shelf Scarf Meatloaf Roof Proof Knife Penknife Midwife Afterlife
  Analysis Basis Axis Taxis Criterion Subcriterion Epiphenomenon Polyhedron
  Datum Subdatum TokenDayData Metadata Quorum Subquorum Substratum
  Hero Superhero Potato Photo Archseraph Microalga Invertebrae
  Cactus Autofocus Retrovirus Determini Status Bonus Bus Alias Subalias Gas Biogas Atlas Iris
  Bias Camera Cameras2 Ideas Pajamas Stadiam Menu Emus Chinese Cheese Stats
  NFT NFTSale UserNFT ERC20 ERC20Transfer Erc721token V3Pool Pool24h aToken xSUSHI IPFSHash
  MyAB MyAbC A _Hidden Trailing_ snake_case Snake_UPPER Double__Break L2_Tx
`
  .trim()
  .split(/\s+/);
