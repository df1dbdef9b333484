package config

import (
	"crypto/tls"
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/schema/registry"
	"github.com/stowage/stowage/internal/service/access"
	"github.com/stowage/stowage/state"
)

const packPrefix = "PACK_"

// Consumer is all that the service needs.
type Consumer struct {
	Kafka

	Redis    Redis
	Registry *registry.Client // nil for none
	Defaults state.Defaults
	HTTPAddr string
	HTTPTLS  *tls.Config // nil for plain HTTP
	Access   access.Config
	// Dev lets this machine write over HTTP with no token. No variable sets it: it is for `stowage dev`.
	Dev bool
	// FailoverAfter is how long a replica may be silent before another packs its partitions too. Zero is off.
	FailoverAfter time.Duration
	// UpgradeAfter is how long the group must have had no older replica before the pipeline's level rises.
	UpgradeAfter time.Duration
}

type consumerVariables struct {
	DedupeWindow  int32  `env:"DEDUPE_WINDOW" envDefault:"250000"`
	HTTPAddr      string `env:"HTTP_ADDR"     envDefault:"127.0.0.1:8080"`
	AdmitTenants  string `env:"ADMIT_TENANTS" envDefault:"all"`
	FailoverAfter string `env:"FAILOVER_AFTER" envDefault:"500ms"`
	UpgradeAfter  string `env:"UPGRADE_AFTER" envDefault:"1h"`
	Redis         Redis
}

// LoadConsumer reads the service's variables from environ, or from the process's
// environment if that is nil. It reports all that is wrong, a line for each.
func LoadConsumer(environ map[string]string) (Consumer, error) {
	return loadConsumer(environ, state.Check)
}

// LoadLocal is LoadConsumer without the check that the packing settings are consistent.
// It is for a command whose flags may change them, which must check them afterwards.
func LoadLocal(environ map[string]string) (Consumer, error) {
	return loadConsumer(environ, func(event.Settings) error { return nil })
}

func loadConsumer(environ map[string]string, checkSettings func(event.Settings) error) (Consumer, error) {
	environ = orProcessEnviron(environ)
	kafka, kafkaErr := LoadKafka(environ)
	settings, settingsErr := loadSettings(environ, checkSettings)
	tokens, accessErr := loadAccess(environ)
	serverTLS, tlsErr := loadServerTLS(environ)
	schemaRegistry, registryErr := loadRegistry(environ)
	v, err := parse[consumerVariables](environ)
	var failoverAfter, upgradeAfter time.Duration
	if err == nil {
		v.Redis.environ = redisEnviron(environ)
		var failoverErr, upgradeErr error
		failoverAfter, failoverErr = parseFailoverAfter(v.FailoverAfter)
		upgradeAfter, upgradeErr = parseUpgradeAfter(v.UpgradeAfter)
		err = errors.Join(failoverErr, upgradeErr, v.check())
	}
	return Consumer{
		Kafka:         kafka,
		Redis:         v.Redis,
		Registry:      schemaRegistry,
		Defaults:      state.Defaults{Settings: settings, DedupeWindow: int(v.DedupeWindow), ConfiguredOnly: v.AdmitTenants == "configured"},
		HTTPAddr:      v.HTTPAddr,
		Access:        tokens,
		HTTPTLS:       serverTLS,
		FailoverAfter: failoverAfter,
		UpgradeAfter:  upgradeAfter,
	}, errors.Join(kafkaErr, settingsErr, accessErr, tlsErr, registryErr, err)
}

func parseFailoverAfter(text string) (time.Duration, error) {
	if strings.EqualFold(text, "off") {
		return 0, nil
	}
	after, err := time.ParseDuration(text)
	if err != nil || after < 100*time.Millisecond || after > time.Minute {
		return 0, fmt.Errorf("FAILOVER_AFTER is %q: give 100ms to 1m, or off", text)
	}
	return after, nil
}

func parseUpgradeAfter(text string) (time.Duration, error) {
	after, err := time.ParseDuration(text)
	if err != nil || after < 0 {
		return 0, fmt.Errorf("UPGRADE_AFTER is %q: give a duration such as 30m or 24h, or 0. It cannot be off, since no checkpoint is written until the level rises", text)
	}
	return after, nil
}

func (v *consumerVariables) check() error {
	var problems []error
	if v.DedupeWindow < 0 || v.DedupeWindow > state.MaxDedupeWindow {
		problems = append(problems, fmt.Errorf("DEDUPE_WINDOW is %d: give 0 to %d", v.DedupeWindow, state.MaxDedupeWindow))
	}
	if v.AdmitTenants != "all" && v.AdmitTenants != "configured" {
		problems = append(problems, fmt.Errorf("ADMIT_TENANTS is %q: give all or configured", v.AdmitTenants))
	}
	if _, _, ok := splitAddress(v.HTTPAddr); !ok {
		problems = append(problems, fmt.Errorf("HTTP_ADDR is %q: give host:port, or :port for every interface", v.HTTPAddr))
	}
	client, err := v.Redis.Client()
	if err == nil {
		_ = client.Close() // it has not connected
	}
	return errors.Join(append(problems, err)...)
}

// serviceLink matches what Kubernetes sets for a Service whose name starts with "pack".
var serviceLink = regexp.MustCompile(`_(SERVICE_HOST|PORT)($|_)`)

// loadSettings reads the PACK_ variables. It refuses one that it does not know,
// because a misspelt capacity would misplace real parcels.
func loadSettings(environ map[string]string, checkSettings func(event.Settings) error) (event.Settings, error) {
	settings := event.DefaultSettings()
	var problems []error
	var known, given []string
	for _, name := range event.SettingNames() {
		variable := packPrefix + strings.ToUpper(name)
		known = append(known, variable)
		text, err := lookup(environ, variable)
		if text != "" {
			given = append(given, variable)
			if err = settings.Set(name, text); err != nil {
				err = fmt.Errorf("%s: %w", variable, err)
			}
		}
		problems = append(problems, err)
	}
	for _, variable := range slices.Sorted(maps.Keys(environ)) {
		if strings.HasPrefix(variable, packPrefix) && environ[variable] != "" &&
			!slices.Contains(known, strings.TrimSuffix(variable, "_FILE")) && !serviceLink.MatchString(variable) {
			problems = append(problems, fmt.Errorf("%s is not a setting: unset it, or use one of %s", variable, strings.Join(known, ", ")))
		}
	}
	if err := errors.Join(problems...); err != nil {
		return settings, err
	}
	if err := checkSettings(settings); err != nil {
		return settings, fmt.Errorf("%s: %w", strings.Join(given, ", "), err)
	}
	return settings, nil
}
