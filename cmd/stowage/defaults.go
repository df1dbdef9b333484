package main

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/cli"
	"github.com/stowage/stowage/internal/config"
	"github.com/stowage/stowage/internal/tools/itemfile"
	"github.com/stowage/stowage/state"
)

// packingVariables are the prefixes of the variables that decide placements.
var packingVariables = []string{"PACK_", "DEDUPE_WINDOW"}

// environment returns the process's variables that have one of the prefixes.
// The others may name a real cluster, which a local run must leave alone.
func environment(prefixes ...string) map[string]string {
	environ := map[string]string{}
	for _, variable := range os.Environ() {
		name, value, _ := strings.Cut(variable, "=")
		if slices.ContainsFunc(prefixes, func(prefix string) bool { return strings.HasPrefix(name, prefix) }) {
			environ[name] = value
		}
	}
	return environ
}

// hasVariable reports whether a variable has a value, by itself or from a file.
func hasVariable(environ map[string]string, name string) bool {
	return environ[name] != "" || environ[name+"_FILE"] != ""
}

// loadLocal returns the configuration of a local run: the environment's, with
// the settings that flags give on top. Limits that have units are in the first of them, until a file is opened.
func loadLocal(ctx context.Context, environ map[string]string, flags *cli.SettingFlags) (config.Consumer, error) {
	local, err := config.LoadLocal(environ)
	if err != nil {
		return local, err
	}
	if err := itemfile.ReadBinTypes(ctx, flags); err != nil {
		return local, err
	}
	if err := flags.ApplyIn(cli.Units{}, local.Defaults.Settings.Set); err != nil {
		return local, err
	}
	if err := state.Check(local.Defaults.Settings); err != nil {
		if setting, _, _ := strings.Cut(err.Error(), " "); slices.Contains(event.SettingNames(), setting) && setting != "bin_types" {
			err = fmt.Errorf("%w (--%s sets it)", err, strings.ReplaceAll(setting, "_", "-"))
		}
		return local, cli.Usagef("%w", err)
	}
	return local, nil
}

// forPacking returns the options with which a file is read for these settings. Opening the file converts their limits to its units.
func forPacking(settings *event.Settings, flags *cli.SettingFlags, streams cli.Streams) ([]itemfile.Option, error) {
	if settings.BinSides() == nil && cmp.Or(flags.Length, flags.Width, flags.Height) != nil {
		return nil, cli.Usagef("the algorithm %s does not use --length, --width or --height: give --algorithm 3d, or leave them out", settings.Algorithm)
	}
	return []itemfile.Option{itemfile.For(itemfile.NeedsOf(*settings)), itemfile.Within(settings, flags), itemfile.Asking(streams)}, nil
}
