package packer_test

import (
	"bytes"
	"encoding/csv"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/research/distribution"
	"github.com/stowage/stowage/test/teststack/shared"
)

// A dataset is some streams of sizes, which are packed apart and counted together.
type dataset struct {
	name     string
	capacity int64
	streams  [][]int64
}

// bound returns the sum of the streams' ⌈Σ size / capacity⌉.
func (d dataset) bound() (bins int64) {
	for _, sizes := range d.streams {
		total := d.capacity - 1
		for _, size := range sizes {
			total += size
		}
		bins += total / d.capacity
	}
	return bins
}

// excess returns how far so many bins are over the bound, in percent.
func (d dataset) excess(bins int64) float64 { return 100 * (float64(bins)/float64(d.bound()) - 1) }

func readShared(t *testing.T, pattern string) (files [][]byte) {
	paths, _ := filepath.Glob(filepath.Join(shared.Data(t, "."), pattern))
	if len(paths) == 0 {
		t.Fatalf("no file matches %s", pattern)
	}
	for _, path := range paths {
		data, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		files = append(files, data)
	}
	return files
}

func integers(t *testing.T, words []string) (numbers []int64) {
	for _, word := range words {
		n, err := strconv.ParseInt(word, 10, 64)
		if err != nil {
			t.Fatal(err)
		}
		numbers = append(numbers, n)
	}
	return numbers
}

// orLibrary reads a count, then instances: name, capacity, count, best, sizes.
func orLibrary(t *testing.T, number string) dataset {
	d := dataset{name: "OR" + number}
	words := strings.Fields(string(readShared(t, "orlib/binpack"+number+".txt")[0]))[1:]
	for len(words) > 0 {
		head := integers(t, words[1:3])
		d.capacity, d.streams = head[0], append(d.streams, integers(t, words[4:4+head[1]]))
		words = words[4+head[1]:]
	}
	return d
}

// weibull reads files of a count, a capacity and the sizes.
func weibull(t *testing.T, length string) dataset {
	d := dataset{name: "Weibull " + length}
	for _, file := range readShared(t, "weibull/"+length+"-*.txt") {
		numbers := integers(t, strings.Fields(string(file)))
		d.capacity, d.streams = numbers[1], append(d.streams, numbers[2:])
	}
	return d
}

func paperSets(count int) (sets []dataset) {
	for _, set := range distribution.Sets() {
		sets = append(sets, dataset{set.Name, set.Capacity, [][]int64{slices.Collect(set.Sizes(count, 1))}})
	}
	return sets
}

// realOrders gives each file whole and by tenant, for a small and a large bin.
func realOrders(t *testing.T) (sets []dataset) {
	for _, file := range []struct {
		name, size, tenant string // columns; the last file has no header
		capacities         []int64
	}{
		{"brunel-orders", "Weight", "Plant_Code", []int64{30, 1000}},
		{"usaid-deliveries", "Weight (Kilograms)", "Country", []int64{1000, 24_000}},
		{"boxpacker-lines", "", "", []int64{2000, 20_000}},
	} {
		data := bytes.TrimPrefix(readShared(t, "real/"+file.name+".csv")[0], []byte("\ufeff"))
		rows, err := csv.NewReader(bytes.NewReader(data)).ReadAll()
		if err != nil {
			t.Fatal(err)
		}
		for _, capacity := range file.capacities {
			name, size := file.name+" at "+strconv.FormatInt(capacity, 10), len(rows[0])-1
			if file.size != "" {
				size = slices.Index(rows[0], file.size)
				sets = append(sets, fromRows(name+" by tenant", capacity, rows, size, slices.Index(rows[0], file.tenant)))
			}
			sets = append(sets, fromRows(name, capacity, rows, size, -1))
		}
	}
	return sets
}

// fromRows leaves out the rows that the service would reject.
func fromRows(name string, capacity int64, rows [][]string, sizeColumn, tenantColumn int) dataset {
	d, tenants := dataset{name: name, capacity: capacity * int64(event.Unit)}, map[string]int{}
	for _, row := range rows {
		size, err := event.ParseQuantity(row[sizeColumn])
		if err != nil || size <= 0 || int64(size) > d.capacity {
			continue
		}
		tenant := ""
		if tenantColumn >= 0 {
			tenant = row[tenantColumn]
		}
		if _, known := tenants[tenant]; !known {
			tenants[tenant], d.streams = len(d.streams), append(d.streams, nil)
		}
		d.streams[tenants[tenant]] = append(d.streams[tenants[tenant]], int64(size))
	}
	return d
}
