package tenantfile

import (
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"github.com/rs/zerolog"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/cli"
	"github.com/stowage/stowage/internal/config"
	"github.com/stowage/stowage/internal/kafka"
	"github.com/stowage/stowage/internal/level"
	"github.com/stowage/stowage/internal/service/ledger"
	"github.com/stowage/stowage/state"
)

// Difference is how a tenant's present settings differ from a file's.
type Difference struct {
	Tenant          string
	New             bool // the tenant is not configured, so it follows the defaults
	Present, Wanted event.Settings
}

// Names returns the settings that differ.
func (d *Difference) Names() (names []string) {
	for _, change := range d.Wanted.ChangesFrom(&d.Present) {
		names = append(names, change.Name)
	}
	return names
}

// Write prints the tenant's name, and a line for each setting that differs.
func (d *Difference) Write(w io.Writer) {
	if d.New {
		cli.Linef(w, "%s (new)", d.Tenant)
	} else {
		cli.Linef(w, "%s", d.Tenant)
	}
	for _, name := range d.Names() {
		cli.Linef(w, "  %s: %s -> %s", name, d.Present.Get(name), d.Wanted.Get(name))
	}
}

// Compare returns the tenants whose settings must change, by name. It reads only Kafka, and counts
// every configure record there, even one in JSON that no consumer has read. It fails if the pipeline would reject any tenant's settings.
func Compare(ctx context.Context, client *kafka.Client, topics config.Topics, genesis *ledger.Genesis, tenants []Tenant) ([]Difference, error) {
	byHome := map[int32][]Tenant{}
	for _, tenant := range tenants {
		home := event.Home(tenant.Name, genesis.Partitions)
		byHome[home] = append(byHome[home], tenant)
	}
	env := ledger.Env{Log: client, Topics: topics, Logger: zerolog.Nop()}.WithDefaults()
	schemas, err := ledger.ReadSchemas(ctx, client, topics, *genesis)
	if err != nil {
		return nil, err
	}
	var differences []Difference
	var problems []error
	for _, home := range slices.Sorted(maps.Keys(byHome)) {
		present, err := presentSettings(ctx, &env, genesis, schemas, home)
		if err != nil {
			return nil, fmt.Errorf("read the settings in partition %d: %w", home, err)
		}
		found, err := compareWith(present, byHome[home])
		differences, problems = append(differences, found...), append(problems, err)
	}
	slices.SortFunc(differences, func(a, b Difference) int { return strings.Compare(a.Tenant, b.Tenant) })
	return differences, errors.Join(problems...)
}

func compareWith(present *state.State, tenants []Tenant) (differences []Difference, problems error) {
	defaults := present.Config().Defaults.Settings
	for _, tenant := range tenants {
		settings, configured := present.SettingsOf(tenant.Name)
		d := Difference{Tenant: tenant.Name, New: !configured, Present: settings, Wanted: defaults.Clone()}
		err := d.Wanted.Change(tenant.Changes, &defaults, present.Level())
		if err == nil {
			err = state.Check(d.Wanted)
		}
		switch {
		case err != nil:
			problems = errors.Join(problems, fmt.Errorf("tenant %s: %w", tenant.Name, err))
		case d.New || !d.Wanted.Equal(d.Present):
			differences = append(differences, d)
		}
	}
	return differences, problems
}

// presentSettings returns a state that has a partition's settings as of the end of its input. Its bins are out of date.
func presentSettings(ctx context.Context, env *ledger.Env, genesis *ledger.Genesis, schemas *ledger.Schemas, home int32) (*state.State, error) {
	recovered, err := ledger.Load(ctx, env, genesis, home)
	if err != nil {
		return nil, err
	}
	items := kafka.Partition{Topic: env.Topics.Items, Index: home}
	_, end, err := env.Log.Offsets(ctx, items)
	if err == nil {
		err = schemas.Update(ctx)
	}
	if err != nil {
		return nil, err
	}
	var tooNew error
	_, err = kafka.Walk(ctx, env.Log, items, recovered.Next, end, func(record *kafka.Record) bool {
		m := &record.Message
		if recovered.State.Level() >= level.Schemas {
			m, _ = schemas.Translated(m, home) // a record that lacks its schema has changed nothing yet
		}
		if mayChangeSettings(m, genesis.Pipeline) {
			tooNew = recovered.State.Apply(m, noOutput{})
		}
		return tooNew == nil
	})
	return recovered.State, errors.Join(err, tooNew)
}

// mayChangeSettings is false for goods, whose packing would take nearly all of a replay's time.
// The pipeline's own records, such as the one that raises the level, have its id.
func mayChangeSettings(m *event.Message, pipeline string) bool {
	_, changes := state.ChangesTerms(m, pipeline)
	return changes || strings.Contains(m.Value, pipeline)
}

type noOutput struct{}

func (noOutput) Emit(event.Event)              {}
func (noOutput) Forward(int32, *event.Message) {}
