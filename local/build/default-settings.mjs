// Without local.settings.json, `func start` knows neither its language nor a Dataverse. Git ignores that file, because
// it may come to hold secrets, so a fresh clone gets a copy of the sample.
import { copyFileSync, existsSync } from 'node:fs';

if (!existsSync('local.settings.json')) {
  copyFileSync('local.settings.sample.json', 'local.settings.json');
  console.warn('Wrote local.settings.json, which points func start at the sandbox.');
}
