package e2e

import (
	"path/filepath"
	"testing"

	"github.com/stowage/stowage/test/teststack/shared"
)

func TestAFileOfTenantsAppliesOnlyItsDifference(t *testing.T) {
	p := newPipeline(t)
	consumer := p.Start()
	configure := func(file, wantDifference, says string, flags ...string) {
		t.Helper()
		result := p.MustRun("producer", append([]string{"configure", "--file", file}, flags...)...)
		equal(t, "the difference", result.Stdout, wantDifference)
		contains(t, "the summary", result.Stderr, says)
	}

	first := writeFile(t, "first.yaml", "tenants:\n  acme: {capacity: 10, algorithm: best-fit, max_age: 15m}\n  globex: {}\n")
	const created = "acme (new)\n  capacity: 1 -> 10\n  algorithm: hm -> best-fit\n  max_age: off -> 15m\nglobex (new)\n"
	configure(first, created, "2 tenants would change", "--dry-run")
	configure(first, created, "The settings are in force.")
	produce(t, p, 0, "configure --tenant initech --capacity 7")
	produce(t, p, 0, "send --tenant acme "+writeFile(t, "parcels.csv", parcels), "Placed 4 items in 3 bins.")
	configure(first, "", "Nothing to change in 2 tenants.")

	// After a stop, the settings come from a checkpoint and the records after it.
	consumer.Stop()
	p.MustRun("producer", "configure", "--tenant", "acme", "--max-items", "50")
	configure(first, "acme\n  max_items: 50 -> 3000\n", "1 tenant would change", "--dry-run")
	p.Start()

	clashing := writeFile(t, "clashing.yaml", "tenants:\n  acme: {capacity: 99}\n  globex: {algorithm: vector}\n")
	produce(t, p, 1, "configure --file "+clashing, "nothing was changed", "tenant globex", "max_volume")

	second := writeFile(t, "second.yaml", "tenants:\n  acme: {capacity: 10.0, algorithm: best-fit}\n")
	configure(second, "acme\n  max_items: 50 -> 3000\n  max_age: 15m -> off\n", "The settings are in force.")
	produce(t, p, 0, "flush --tenant acme", "Closed 3 bins (3 flush)")
	configure(writeFile(t, "other.yaml", "tenants: {initech: {capacity: 7}}"), "", "Nothing to change")

	example := "configure --file " + filepath.Join(shared.Root(t), "examples", "tenants.yaml")
	produce(t, p, 0, example, "the changes of 1 tenant")
	produce(t, p, 0, example, "Nothing to change")
}

func TestAGeneratedOrderIsPackedOnEachRun(t *testing.T) {
	p := newPipeline(t)
	p.Start()
	for range 2 {
		produce(t, p, 0, "generate DU2 --as-order --count 20", "Packed 1 order.")
	}
}

func TestAFileOfTenantsSeesAConfigureInAvro(t *testing.T) {
	registry := newStandIn(t)
	p := newPipeline(t, registry.env()...)
	p.Start()
	p.SendTo(0, registry.record(avroID, tenants[1], `{"type":"configure","settings":{"capacity":30}}`)) // not the tenant's home
	p.Settle()
	produce(t, p, 0, "configure --file "+writeFile(t, "tenants.yaml", "tenants: {"+tenants[1]+": {capacity: 30}}"), "Nothing to change")
}
