import { type Config, startingConfig } from './config.js';
import { Schema } from './schema/schema.js';
import { MANY_TO_MANY, TABLES } from './schema/tables.js';
import { Database } from './store/database.js';
import { createTables } from './store/ddl.js';
import { generateContacts } from './store/generated-contacts.js';
import { Sequence } from './store/sequence.js';
import { insertStartingRows } from './store/starting-rows.js';

const STARTING_SCHEMA = new Schema(TABLES, MANY_TO_MANY);

/** One Dataverse environment: its settings, its tables and their rows. */
export class Environment {
  config!: Config;
  database!: Database;
  sequence!: Sequence;
  schema = STARTING_SCHEMA;
  metadataVersion = 1_000_000;

  constructor(
    private readonly generatedRows: number,
    private readonly latencyMs: number,
  ) {
    this.fill();
  }

  reset(): void {
    this.database.close();
    if (this.schema !== STARTING_SCHEMA) this.publish(STARTING_SCHEMA);
    this.fill();
  }

  publish(schema: Schema): void {
    this.schema = schema;
    this.metadataVersion += 1;
  }

  private fill(): void {
    this.config = startingConfig(this.latencyMs);
    this.sequence = new Sequence();
    this.database = new Database(() => this.config);
    this.database.atomically(() => {
      createTables(this.database, this.schema);
      insertStartingRows(this);
      generateContacts(this, this.generatedRows);
    });
  }
}
