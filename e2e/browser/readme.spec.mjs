import { test } from '../support/fixtures.mjs';
import { samples } from '../support/samples.mjs';

for (const { title, code, prints } of samples.filter(({ language, runs }) => language === 'html' && runs)) {
  test(`${title} prints what it says`, async ({ open }) => {
    const tab = await open('/empty.html');
    await tab.run((code) => {
      const srcdoc = `<script>console.log = (line) => parent.printed.push(line);</script>${code}`;
      window.printed = [];
      document.body.append(Object.assign(document.createElement('iframe'), { srcdoc }));
    }, code);
    await tab.expect(() => window.printed).toEqual(prints);
  });
}
