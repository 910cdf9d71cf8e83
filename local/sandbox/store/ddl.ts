import { KINDS } from '../schema/kinds.js';
import type { Schema } from '../schema/schema.js';
import type { Table } from '../schema/types.js';
import type { Database } from './database.js';

export function createTables(database: Database, schema: Schema): void {
  for (const table of schema.tables) {
    if (table.view) database.run(`CREATE VIEW ${table.name} AS ${table.view}`);
    else createTable(database, table);
  }
}

function createTable(database: Database, table: Table): void {
  const stored = [...table.columns.values()].filter(({ formula }) => !formula);
  // No column has a type, so SQLite never converts a stored value.
  const names = stored.map(({ name }) => `"${name}"`).join(', ');
  const key = KINDS[table.kind].isPartitioned
    ? `UNIQUE (${table.key}, partitionid))`
    : `PRIMARY KEY (${table.key})) WITHOUT ROWID`;
  database.run(`CREATE TABLE ${table.name} (${names}, ${key}`);
  for (const { name, neverNull } of stored.filter(({ indexed }) => indexed)) {
    const filled = neverNull ? '' : `WHERE ${name} IS NOT NULL`;
    database.run(`CREATE INDEX "${table.name} by ${name}" ON ${table.name} (${name}) ${filled}`);
  }
}
