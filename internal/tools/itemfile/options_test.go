package itemfile_test

import (
	"fmt"
	"io"
	"iter"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/tools/itemfile"
)

func TestLargestFirst(t *testing.T) {
	sorted := itemfile.Flags{LargestFirst: true}
	check(t, []reading{
		{name: "by group, and stable", flags: sorted, file: "id,size,group\na,1,x\nb,2,y\nc,3,x\nd,1,x\ne,9,y\n", items: "c/3/x | a/1/x | d/1/x | e/9/y | b/2/y"},
		{name: "numbered as in the file", flags: sorted, file: "1\n3\nx\n2\n", items: "line 3: invalid | 2/3 | 4/2 | 1/1"},
		{name: "a repeated id stays the second", flags: sorted, file: "id,size\na,1\na,3\nb,2\n", items: "b/2 | a/1 | a/3"},
		{
			name: "never across a command", flags: sorted, items: "2/2 | 1/1 | flush default | 4/4 | 3/3",
			file: `{"size":1}` + "\n" + `{"size":2}` + "\n" + `{"type":"flush"}` + "\n" + `{"size":3}` + "\n" + `{"size":4}`,
		},
		{
			name: "by the larger share", flags: sorted, needs: itemfile.Needs{Capacity: 100 * event.Unit, MaxVolume: event.Unit},
			file: "size,volume\n50,0.1\n1,0.6\n70,0.2\n", items: "3/70//0.2 | 2/1//0.6 | 1/50//0.1",
		},
		{
			name: "by the file's own settings", flags: sorted, items: "configure default | 2/1//0.6 | 1/5//0.1",
			file: `{"type":"configure","settings":{"capacity":10,"max_volume":1}}` + "\n" + `{"size":5,"volume":0.1}` + "\n" + `{"size":1,"volume":0.6}`,
		},
		{
			name: "by volume under 3d", flags: sorted, needs: itemfile.Needs{Sides: true},
			file: "size,length,width,height\n9,1,1,1\n1,1e9,1e9,1e9\n5,2,2,2\n", items: "2/1 1000000000x1000000000x1000000000 | 3/5 2x2x2 | 1/9 1x1x1",
		},
	})
}

func TestOwnCells(t *testing.T) {
	const want = `["Parcel ID" "Zip" "Weight"] [{007 } {01067 } {%s 1200.5}] [{B } {=1+1 } {3 3}]`
	for name, c := range map[string]struct{ file, weight, skipped string }{
		"CSV":  {"Parcel ID;Zip;Weight\n007;01067;1.200,5\nB;=1+1;3\nTotal;;1203,5\n", "1.200,5", "[{4 [{Total } { } {1203,5 1203.5}] a total}]"},
		"xlsx": {workbook(t, nil, rows{{"Parcel ID", "Zip", "Weight"}, {"007", "01067", 1200.5}, {"B", "=1+1", 3}}), "1200.5", "[]"},
		"JSON": {`[{"Parcel ID":"007","Zip":"01067","Weight":1200.5},{"Weight":3,"Zip":"=1+1","Parcel ID":"B"}]`, "1200.5", "[]"},
	} {
		file, err := itemfile.OpenBytes(t.Context(), name, []byte(c.file), itemfile.Flags{}, itemfile.KeepCells())
		must(t, err)
		got := fmt.Sprintf("%q", file.Headings())
		for record, err := range file.Records(t.Context()) {
			must(t, err)
			got += fmt.Sprint(" ", record.Cells)
		}
		if skipped := fmt.Sprint(file.Skipped()); got != fmt.Sprintf(want, c.weight) || skipped != c.skipped {
			t.Errorf("%s gave %s, and skipped %s", name, got, skipped)
		}
		file.Close()
	}
}

// Each step writes to a pipe that stays open, and must get its record, or its error, back.
func TestStreaming(t *testing.T) {
	for name, steps := range map[string][][2]string{
		"JSON Lines":           {{`{"size":1}` + "\n", "1/1"}, {`{"type":"flush"}` + "\n", "flush default"}, {`{"size":2}` + "\n", "2/2"}},
		"a command first":      {{`{"type":"flush"}` + "\n", "flush default"}, {`{"item_id":"a","size":2}` + "\n", "a/2"}},
		"a list":               {{"3\n", "1/3"}, {"4.5\n", "2/4.5"}},
		"a late comma":         {{"id;weight\r\na;1\r\nb", "a/1"}, {";2,5\r\n", "b/2.5"}, {"c;1.234\r\n", "c/1234"}},
		"a late doubt":         {{"id;weight\na;1\n", "a/1"}, {"b;1,234\n", "could be 1234 or 1.234"}},
		"a late unit":          {{"id,weight\na,1 kg\n", "a/1"}, {"b,2 kg\n", "b/2"}, {"c,400 g\n", "--unit"}},
		"a late unit field":    {{`{"weight":"1 kg"}` + "\n", "1/1"}, {`{"weight":400,"unit":"g"}` + "\n", "--unit"}},
		"a late unit column":   {{"weight,unit\n1,\n", "1/1"}, {"400,g\n", "--unit"}},
		"a total":              {{"id,weight\na,1\nb,2\n", "a/1"}, {"", "b/2"}, {"Total,3\nc,4\n", "c/4"}},
		"rows after a command": {{`{"type":"flush"}` + "\n", "flush default"}, {`{"id":"a","Gewicht":2}` + "\n", "a/2"}},
		"UTF-16":               {{"\xff\xfe3\x00\n\x00", "1/3"}, {"4\x00\n\x00", "2/4"}},
		"a wrong choice":       {{"id,weight\na,1.234\n", "a/1.234"}, {"b,\"2,5\"\n", "line 3 shows that \"1.234\" on line 2"}},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			stdin, writer := io.Pipe()
			defer writer.Close()
			write := func(text string) { _, _ = io.WriteString(writer, text) }
			go write(steps[0][0])
			file, err := itemfile.Open(t.Context(), "-", stdin, itemfile.Flags{}, itemfile.Stream())
			must(t, err)
			defer file.Close()
			next, stop := iter.Pull2(file.Records(t.Context()))
			defer stop()
			for i, step := range steps {
				if i > 0 {
					go write(step[0])
				}
				record, err, _ := next()
				if got := show(record); err == nil && got != step[1] || err != nil && !strings.Contains(err.Error(), step[1]) {
					t.Fatalf("%q gave %s and error %v, want %s", step[0], got, err, step[1])
				}
			}
		})
	}
}

func TestWhatIsNotStreamed(t *testing.T) {
	t.Setenv("TMPDIR", filepath.Join(t.TempDir(), "none")) // nor is it copied to disk
	for _, content := range []string{"[\n1,\n2]", workbook(t, nil, rows{{"size"}, {1}, {2}})} {
		file, err := itemfile.Open(t.Context(), "-", strings.NewReader(content), itemfile.Flags{}, itemfile.Stream())
		must(t, err)
		if file.Streaming() || file.Len() != 2 {
			t.Errorf("%.10q is streamed, or has %d records", content, file.Len())
		}
		file.Close()
	}
}

func TestNeeds(t *testing.T) {
	const file = "id,weight,length,width,height,upright,max_load\na,5,0.1,0.2,0.3,yes,0\n"
	check(t, []reading{
		{name: "nothing", file: file, items: "a/5"},
		{name: "a volume", file: file, needs: itemfile.Needs{MaxVolume: 1}, items: "a/5//0.006"},
		{name: "sides", file: file, needs: itemfile.Needs{Sides: true}, items: "a/5 0.1x0.2x0.3 upright max 0"},
		{name: "unknown", file: file, needs: itemfile.Needs{Unknown: true}, items: "a/5//0.006 0.1x0.2x0.3 upright max 0"},
	})
}
