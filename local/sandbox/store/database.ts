import sqlite, { type Statement } from 'node-sqlite3-wasm';
import type { Config } from '../config.js';
import type { Stored, StoredRow } from '../schema/types.js';
import { guidText } from '../values/guid.js';
import { foldText, wordKey } from '../values/text.js';
import { wallClockText } from '../values/zones.js';
import { registerExchange } from './exchange.js';
import { registerTotals } from './totals.js';

const MAX_CACHED_STATEMENTS = 200;

/** In-memory SQLite, with the functions that queries need. A statement with parameters is prepared once. */
export class Database {
  private readonly connection = new sqlite.Database(':memory:');
  private readonly statements = new Map<string, Statement>();

  constructor(config: () => Config) {
    // Large pages keep a wide row in one piece.
    this.connection.exec('PRAGMA page_size = 16384');
    this.connection.function('fold', (padded) =>
      typeof padded === 'string' ? foldText(padded.slice(1), config().accentSensitive) : null,
    );
    this.connection.function('user_time', (stored) =>
      typeof stored === 'string' ? wallClockText(stored, config().userTimeZone) : null,
    );
    this.connection.function('word_key', (padded) => (typeof padded === 'string' ? wordKey(padded.slice(1)) : null));
    this.connection.function('guid_text', (stored) => (typeof stored === 'string' ? guidText(stored) : null));
    registerExchange(this.connection);
    registerTotals(this.connection);
  }

  run(sql: string, parameters: Stored[] = []): StoredRow[] {
    if (!parameters.length) return this.connection.all(sql) as StoredRow[];
    try {
      return this.prepared(sql).all(parameters) as StoredRow[];
    } catch (error) {
      // The driver cannot reuse a statement that has failed.
      this.forgetStatements();
      throw error;
    }
  }

  atomically<Result>(work: () => Result): Result {
    this.connection.exec('SAVEPOINT work');
    try {
      return work();
    } catch (error) {
      this.connection.exec('ROLLBACK TO work');
      throw error;
    } finally {
      this.connection.exec('RELEASE work');
    }
  }

  close(): void {
    this.forgetStatements();
    this.connection.close();
  }

  private prepared(sql: string): Statement {
    let statement = this.statements.get(sql);
    if (!statement) {
      if (this.statements.size >= MAX_CACHED_STATEMENTS) this.forgetStatements();
      statement = this.connection.prepare(sql);
      this.statements.set(sql, statement);
    }
    return statement;
  }

  private forgetStatements(): void {
    for (const statement of this.statements.values()) {
      try {
        statement.finalize();
      } catch {
        // Finalizing repeats the statement's last error, which has been reported already.
      }
    }
    this.statements.clear();
  }
}
