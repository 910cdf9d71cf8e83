// One T-SQL SELECT, read to the tree of tree.ts. Each token takes the space that follows it, and has a name, so that a
// failure is reported where a token starts. No rule reads the same brackets twice, which keeps the time linear.

{{
  const RESERVED = new Set(
    `all and any apply as asc between by case collate cross declare delete desc distinct else end escape except exists fetch
     for from full group having in inner insert intersect into is join left like limit not null offset on option or order
     outer over percent pivot right select some then top union update when where with`.split(/\s+/),
  );
  const OPERATORS = { '=': 'eq', '<>': 'ne', '!=': 'ne', '>': 'gt', '>=': 'ge', '!<': 'ge', '<': 'lt', '<=': 'le', '!>': 'le' };
  const joined = (kind, operands) => (operands.length === 1 ? operands[0] : { kind, operands, at: operands[0].at });
  const denied = (isDenied, operand) => (isDenied ? { kind: 'not', operand, at: operand.at } : operand);
}}

Start = _ @Select Semicolon*

Select
  = SELECT distinct:(DISTINCT { return true; } / ALL { return false; })? top:(TOP @(Open @Count Close / Count))?
    items:Item|1.., Comma| FROM from:Table joins:Join*
    where:(WHERE @Or)? groupBy:(GROUP BY @Sum|1.., Comma|)? having:(HAVING @Or)? orderBy:(ORDER BY @Sort|1.., Comma|)?
    limit:(!{ return top; } LIMIT @Count)?
    {
      const clauses = { where, having, groupBy: groupBy ?? [], orderBy: orderBy ?? [] };
      return { distinct: distinct ?? false, top: top ?? limit, items, from, joins, ...clauses, at: offset() };
    }

Item
  = table:(@Name Dot)? Star { return { kind: 'star', table, at: offset() }; }
  / alias:Name Equals value:Sum { return { kind: 'item', value, alias, at: offset() }; }
  / value:Sum alias:(AS? @(Text / Name))? { return { kind: 'item', value, alias, at: offset() }; }

Table = (DBO Dot)? name:Name alias:(AS? @Name)? (WITH? Open NOLOCK Close)? { return { name, alias, at: offset() }; }

Join = isLeft:(LEFT OUTER? { return true; } / INNER? { return false; }) JOIN table:Table ON on:Or { return { isLeft, table, on }; }

Sort = value:Sum descending:(DESC { return true; } / ASC? { return false; }) { return { value, descending }; }

Or = operands:And|1.., OR| { return joined('or', operands); }
And = operands:Not|1.., AND| { return joined('and', operands); }
Not = nots:NOT* operand:Test { return denied(nots.length % 2, operand); }

Test
  = EXISTS Open select:Select Close { return { kind: 'exists', select, at: offset() }; }
  / left:Sum finish:Comparison? { return finish ? finish(left, left.at) : left; }

Comparison
  = operator:Operator right:Sum { return (left, at) => ({ kind: 'compare', left, operator, right, at }); }
  / IS not:NOT? NULL { return (left, at) => denied(not, { kind: 'isNull', left, at }); }
  / not:NOT? finish:Deniable { return (left, at) => denied(not, finish(left, at)); }

Deniable
  = LIKE right:Sum { return (left, at) => ({ kind: 'like', left, right, at }); }
  / BETWEEN low:Sum AND high:Sum
    {
      return (left, at) =>
        joined('and', [
          { kind: 'compare', left, operator: 'ge', right: low, at },
          { kind: 'compare', left, operator: 'le', right: high, at },
        ]);
    }
  / IN Open select:Select Close { return (left, at) => ({ kind: 'inSelect', left, select, at }); }
  / IN Open items:Sum|1.., Comma| Close { return (left, at) => ({ kind: 'in', left, items, at }); }
  / IN item:Param { return (left, at) => ({ kind: 'in', left, items: [item], isBare: true, at }); }

Sum = operands:Operand|1.., Plus| { return joined('plus', operands); }

Operand
  = Open @Or Close
  / value:(Text / Number) { return { kind: 'literal', value, isNumber: !/^n?'/i.test(text()), at: offset() }; }
  / NULL { return { kind: 'literal', value: null, at: offset() }; }
  / Param
  / name:FunctionName Open distinct:DISTINCT? args:(Star { return null; } / Sum|.., Comma|) Close
    { return { kind: 'call', name, distinct: distinct !== null, args, at: offset() }; }
  / table:((DBO Dot &(Name Dot))? @Name Dot)? name:Name { return { kind: 'column', table, name, at: offset() }; }

Param "a param" = minus:$'-'? '@' name:$([a-z_]i [a-z0-9_]i*) _ { return { kind: 'param', name, isNegated: minus !== '', at: offset() }; }

FunctionName "a function"
  = name:Word _ &'(' &{ return options.functions.has(name.toLowerCase()); } { return name.toLowerCase(); }

Name "a name"
  = '[' name:$([^\]] / ']]')+ ']' _ { return name.replaceAll(']]', ']'); }
  / '"' name:$([^"] / '""')+ '"' _ { return name.replaceAll('""', '"'); }
  / name:Word !{ return RESERVED.has(name.toLowerCase()); } _ !(Open !NOLOCK) { return name; }

Text "text" = 'N'i? "'" value:$([^']+ / "''")* "'" _ { return value.replaceAll("''", "'"); }
Number "a number" = sign:$('-' !'-')? _ digits:$(([0-9]+ ('.' [0-9]*)? / '.' [0-9]+) ('e'i [+-]? [0-9]+)?) !Letter _ { return sign + digits; }
Count "a count" = digits:$([1-9] [0-9]|..8|) !(Letter / '.') _ { return Number(digits); }
Operator "a comparison" = sign:$('<>' / '!' [=<>] / [<>] '='? / '=') _ { return OPERATORS[sign]; }

Word = $(![0-9] Letter+)
Letter = [a-z0-9_\u00C0-\u1FFF\u3040-\uD7FF]i
End = !Letter _
_ "space" = ([ \t\r\n\f\u00A0\uFEFF]+ / '--' [^\r\n]* / '/*' (!('*/' / '/*') .)* '*/')*

Open "(" = '(' _
Close ")" = ')' _
Comma "," = ',' _
Dot "." = '.' _
Star "*" = '*' _
Plus "+" = '+' _
Equals "=" = '=' _
Semicolon ";" = ';' _

DBO "dbo" = ('dbo'i / '[dbo]'i / '"dbo"'i) _
ALL "ALL" = 'all'i End
AND "AND" = 'and'i End
AS "AS" = 'as'i End
ASC "ASC" = 'asc'i End
BETWEEN "BETWEEN" = 'between'i End
BY "BY" = 'by'i End
DESC "DESC" = 'desc'i End
DISTINCT "DISTINCT" = 'distinct'i End
EXISTS "EXISTS" = 'exists'i End
FROM "FROM" = 'from'i End
GROUP "GROUP" = 'group'i End
HAVING "HAVING" = 'having'i End
IN "IN" = 'in'i End
INNER "INNER" = 'inner'i End
IS "IS" = 'is'i End
JOIN "JOIN" = 'join'i End
LEFT "LEFT" = 'left'i End
LIKE "LIKE" = 'like'i End
LIMIT "LIMIT" = 'limit'i End
NOLOCK "NOLOCK" = 'nolock'i End
NOT "NOT" = 'not'i End
NULL "NULL" = 'null'i End
ON "ON" = 'on'i End
OR "OR" = 'or'i End
ORDER "ORDER" = 'order'i End
OUTER "OUTER" = 'outer'i End
SELECT "SELECT" = 'select'i End
TOP "TOP" = 'top'i End
WHERE "WHERE" = 'where'i End
WITH "WITH" = 'with'i End
