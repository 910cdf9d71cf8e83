import { badRequest, CODES } from '../errors.js';
import { propertyName } from './columns.js';
import { companionsOf } from './companions.js';
import type { Column, ManyToMany, Table, TableDeclaration } from './types.js';

/** The declared tables, with their companion columns and navigation properties worked out. */
export class Schema {
  readonly tables: Table[];

  constructor(
    private readonly declarations: TableDeclaration[],
    private readonly manyToMany: ManyToMany[],
  ) {
    this.tables = declarations.map((declaration) => buildTable(declaration, declarations));
    for (const table of this.tables) this.addLookupNavigations(table);
    for (const relationship of manyToMany) this.addManyToManyNavigations(relationship);
  }

  find(name: string): Table | undefined {
    return this.tables.find((table) => table.name === name);
  }

  findSet(setName: string): Table | undefined {
    return this.tables.find((table) => table.setName === setName);
  }

  table(name: string): Table {
    const table = this.find(name);
    if (table) return table;
    throw badRequest(`The entity with a name = '${name}' was not found in the MetadataCache.`, CODES.unknownTable);
  }

  /** A copy in which the named column is replaced, added or, with no replacement, dropped. */
  withColumn(table: Table, name: string, replacement?: Column): Schema {
    const declarations = this.declarations.map((declaration) => {
      if (declaration.name !== table.name) return declaration;
      const { columns } = declaration;
      const at = columns.findIndex((column) => column.name === name);
      return {
        ...declaration,
        columns: columns.toSpliced(at < 0 ? columns.length : at, 1, ...(replacement ? [replacement] : [])),
      };
    });
    return new Schema(declarations, this.manyToMany);
  }

  private addLookupNavigations(table: Table): void {
    for (const column of table.columns.values()) {
      for (const link of column.links ?? []) {
        const target = this.table(link.target);
        table.navigations.set(link.navigation, { kind: 'lookup', name: link.navigation, target, column, link });
        target.navigations.set(link.name, { kind: 'children', name: link.name, target: table, column, link });
      }
    }
  }

  private addManyToManyNavigations(relationship: ManyToMany): void {
    const { name, tables } = relationship;
    const [first, second] = [this.table(tables[0]), this.table(tables[1])];
    const shared = { kind: 'many', name, intersect: this.table(name), relationship } as const;
    first.navigations.set(name, { ...shared, target: second });
    second.navigations.set(name, { ...shared, target: first });
  }
}

function buildTable(declaration: TableDeclaration, all: TableDeclaration[]): Table {
  const columns = declaration.columns.flatMap((column) => [column, ...companionsOf(column, declaration, all)]);
  const inOData = columns.filter(({ readableBy = 'odata' }) => readableBy === 'odata');
  return {
    kind: 'Standard',
    ...declaration,
    columns: new Map(columns.map((column) => [column.name, column])),
    properties: new Map(inOData.map((column) => [propertyName(column), column])),
    navigations: new Map(),
  };
}

/** The lookup that makes the table a hierarchy, if it is one. */
export function parentColumn(table: Table): Column | undefined {
  return [...table.columns.values()].find(({ links }) => links?.some((link) => link.hierarchical));
}
