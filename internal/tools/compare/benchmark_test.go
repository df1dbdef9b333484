package compare_test

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/tools/compare"
	"github.com/stowage/stowage/test/teststack/shared"
)

func TestPublishedFigures(t *testing.T) {
	algorithms := []string{"first-fit", "best-fit", "sum-of-squares"}
	for _, set := range []struct {
		files  string
		format compare.Format
		excess [3]string
	}{
		{"orlib/binpack1.txt", compare.ORLibrary, [3]string{"6.42", "5.81", "13.66"}},
		{"orlib/binpack2.txt", compare.ORLibrary, [3]string{"6.45", "6.06", "10.14"}},
		{"orlib/binpack3.txt", compare.ORLibrary, [3]string{"5.74", "5.37", "7.11"}},
		{"orlib/binpack4.txt", compare.ORLibrary, [3]string{"5.23", "4.94", "3.93"}},
		{"weibull/5k-*.txt", compare.BPPLIB, [3]string{"4.23", "3.98", "0.48"}},
		{"weibull/10k-*.txt", compare.BPPLIB, [3]string{"4.44", "4.09", "0.32"}},
		{"weibull/100k-*.txt", compare.BPPLIB, [3]string{"", "3.89", "0.02"}},
		// Each three items fill a bin, if decimals are exact.
		{"orlib/binpack5.txt", compare.ORLibrary, [3]string{"0.00", "0.00", ""}},
		{"orlib/binpack8.txt", compare.ORLibrary, [3]string{"0.00", "0.00", ""}},
	} {
		paths, _ := filepath.Glob(filepath.Join(shared.Data(t, "."), set.files))
		report := runComparison(t, read(t, compare.Input{Format: set.format}, "", paths...), settings(t), algorithms...)
		for i, want := range set.excess {
			if got := fmt.Sprintf("%.2f", rowOf(t, report, algorithms[i]).ExcessPercent); want != "" && got != want {
				t.Errorf("%s on %s is %s%% over the bound, want %s%%", algorithms[i], set.files, got, want)
			}
		}
	}
}

func TestBenchmarksAsEditorsSaveThem(t *testing.T) {
	for format, plain := range map[compare.Format]string{
		compare.ORLibrary: "2\n first \n 10.0 3 2\n6.1\n3.9\n7\n second one\n 20 1 1\n10\n",
		compare.BPPLIB:    "4\n10\n6.1\n3.9\n7\n5\n",
	} {
		for name, text := range map[string]string{
			"plain":        plain,
			"CRLF":         strings.ReplaceAll(plain, "\n", "\r\n"),
			"CR":           strings.ReplaceAll(plain, "\n", "\r"),
			"blank lines":  strings.ReplaceAll(plain, "\n", "\t\n\n"),
			"no last line": strings.TrimSpace(plain),
			"marked UTF-8": "\ufeff" + plain,
			"UTF-16":       inUTF16(t, plain),
		} {
			row := runComparison(t, read(t, compare.Input{Format: format}, text, "-"), settings(t), "next-fit").Rows[0]
			if fill := fmt.Sprintf("%.2f", row.FillPercent); row.Bins != 3 || row.LowerBound != 3 || fill != "73.33" {
				t.Errorf("%s, %s: got %+v, want 3 bins, 73.33%% full", format, name, row)
			}
		}
	}
}

func inUTF16(t *testing.T, text string) string {
	encoded, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(text)
	if err != nil {
		t.Fatal(err)
	}
	return encoded
}

func TestADamagedBenchmarkIsRefusedWhole(t *testing.T) {
	for _, bad := range []struct {
		format     compare.Format
		text, want string
	}{
		{compare.BPPLIB, "", "line 1: the file ends where the number of items should stand"},
		{compare.BPPLIB, "3\n10\n1\n2\n", "line 5: the file ends where one of 3 sizes should stand"},
		{compare.BPPLIB, "999999999999\n10\n1\n", "line 4: the file ends"},
		{compare.BPPLIB, "1\n10\n1\n2\n", `line 4: "2" comes after the last item`},
		{compare.BPPLIB, "1\n10\n4 25\n", `line 3: "4 25" stands where one of 1 sizes should`},
		{compare.BPPLIB, "1\r\n10\r\n3,5\r\n", `line 3: "3,5"`},
		{compare.BPPLIB, "-1\n10\n", `line 1: "-1" is not a count`},
		{compare.BPPLIB, "1\n0\n1\n", "line 2: the capacity 0 must be over 0"},
		{compare.BPPLIB, "1\n" + strings.Repeat("9", 100_000), "line 2: it is too long"},
		{compare.BPPLIB, "1\nu120\n150 1 1\n42\n", "check the file, and that --format bpplib suits it"},
		{compare.ORLibrary, "2\n100\n48\n66\n", `line 3: "48" stands where a capacity, an item count and`},
		{compare.ORLibrary, "2\nfirst\n150 1 1\n42\n", "line 5: the file ends where an instance's name"},
		{"csv", "1\n", `there is no format "csv"`},
	} {
		var workload compare.Workload
		err := workload.ReadBenchmark(strings.NewReader(bad.text), bad.format, func(int, event.Problem) {})
		if err == nil || !strings.Contains(err.Error(), bad.want) || workload.Items() != 0 {
			t.Errorf("%.30q: got %d items and %v, want none and %q", bad.text, workload.Items(), err, bad.want)
		}
	}
}

func TestABenchmarkItemThatFitsNoBinIsRejected(t *testing.T) {
	var workload compare.Workload
	var got []string
	err := workload.ReadBenchmark(strings.NewReader("4\n10\n0\n10\n10.000001\n-2\n"), compare.BPPLIB, func(line int, problem event.Problem) {
		got = append(got, fmt.Sprint(line, " ", problem.Reason))
	})
	if want := []string{"3 invalid", "5 too_large", "6 invalid"}; err != nil || workload.Items() != 1 || !slices.Equal(got, want) {
		t.Errorf("got %d items, rejections %v and error %v, want 1 and %v", workload.Items(), got, err, want)
	}
}
