package itemfile_test

import (
	"strings"
	"testing"

	"github.com/stowage/stowage/internal/tools/itemfile"
)

func TestJSON(t *testing.T) {
	const a, b = `{"item_id":"a","size":1}`, `{"item_id":2,"size":"2.5"}`
	check(t, []reading{
		{name: "lines", file: a + "\r\n\r\n" + b, items: "a/1 | 2/2.5"},
		{name: "array", file: "\ufeff[" + a + "," + b + "]", items: "a/1 | 2/2.5"},
		{name: "indented array", file: "\n[\n {\n  \"item_id\": \"a]\\\"\",\n  \"size\": 1\n },\n {\n \"size\": 2}\n]\n", items: `a]"/1 | line 7: invalid`},
		{name: "indented objects", file: "{\n \"size\": 1\n}\n{\n \"size\": 2\n}\n", items: "1/1 | 2/2"},
		{name: "array of numbers", file: "[3, 1.5,\n2e1]", items: "1/3 | 2/1.5 | 3/20"},
		{name: "empty array", file: "[]"},
		{name: "array cut short", file: "[" + a + ",\n" + b, fails: "cut short or wrong from line 2"},
		{name: "value cut short", file: "[" + a + ",\n" + b[:20], fails: "cut short"},
		{name: "a title in brackets", file: "[Export]\nsize\n1\n", items: "1/1"},
		{
			name: "every field", file: `{"tenant":"t","item_id":"a","size":1,"group":"g","volume":0,"meta":{"size":[1, 2]},"weight":9}`,
			items: `t/a/1/g/0/{"size":[1,2]}`,
		},
		{
			name: "commands", flags: itemfile.Flags{Tenant: "acme"},
			file:  `{"type":"configure","settings":{"capacity":3}}` + "\n" + `{"size":1}` + "\n" + `{"type":"flush","tenant":"o\u0302"}` + "\n" + `{"size":2,"tenant":"o\u0302"}`,
			items: "configure acme | acme/1/1 | flush ô | ô/2/2",
		},
		{name: "cancel", file: a + "\n" + `{"type":"cancel","item_id":"a"}` + "\n" + a, items: "a/1 | cancel default | a/1"},
		{name: "cancel among rows", file: `{"id":"a","weight":1}` + "\n" + `{"type":"cancel","item_id":"a"}`, items: "a/1 | cancel default"},
		{name: "envelope", file: `{"schema":{},"payload":` + a + `}`, items: "a/1"},
		{
			name:  "bad lines",
			file:  strings.Join([]string{"oops", `{"item_id":"x"`, `{"item_id":"y"}`, `{"item_id":"z","size":true}`, `{"type":"flsuh"}`, `{"item_id":1.5,"size":1}`, `[1]`, a}, "\n"),
			items: "line 1: malformed | line 2: malformed | line 3: invalid | line 4: invalid | line 5: invalid | line 6: invalid | line 7: malformed | a/1",
		},
		{name: "too long", file: `{"size":1,"x":"` + strings.Repeat("x", 70_000) + "\"}\n" + a, items: "line 1: limit | a/1"},
		{name: "the pipeline's numbers", file: `{"size":"1,5"}` + "\n" + `{"size":"1.500"}`, items: "line 1: invalid | 2/1.5"},
		{name: "decimal commas by flag", file: `{"size":"1,5"}`, flags: itemfile.Flags{Decimal: "comma"}, items: "1/1.5"},
		{
			name: "fields by flag", file: `{"order":7,"kilos":2,"size":"XL","zip":10115,"type":"box","group":"no"}`,
			flags: itemfile.Flags{SizeColumn: "kilos", IDColumn: "order", GroupColumn: "zip"}, items: "7/2/10115",
		},
		{name: "a field ignored", file: `{"item_id":"a","size":1,"group":"g"}`, flags: itemfile.Flags{GroupColumn: "none"}, items: "a/1"},
		{name: "wrapped", file: `{"items":[` + a + `]}`, fails: `a list in "items": if those are the items, save that list alone`},
	})
}
