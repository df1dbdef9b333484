package config

import (
	"errors"
	"net/url"
	"strings"

	"github.com/stowage/stowage/internal/loopback"
	"github.com/stowage/stowage/internal/schema/registry"
)

type registryVariables struct {
	URL            string `env:"SCHEMA_REGISTRY_URL"`
	Username       string `env:"SCHEMA_REGISTRY_USERNAME"`
	Password       string `env:"SCHEMA_REGISTRY_PASSWORD"`
	Authority      string `env:"SCHEMA_REGISTRY_TLS_CA"`
	AllowCleartext bool   `env:"SCHEMA_REGISTRY_ALLOW_CLEARTEXT"`
}

// loadRegistry returns nil if no schema registry is configured.
func loadRegistry(environ map[string]string) (*registry.Client, error) {
	current, err := reloadingVariables(environ, registryVariables.config)
	if err != nil || current().URLs == nil {
		return nil, err
	}
	return &registry.Client{Config: current}, nil
}

func (v registryVariables) config() (c registry.Config, err error) {
	switch {
	case v.URL+v.Username+v.Password+v.Authority == "":
		return c, nil
	case v.URL == "":
		return c, errors.New("SCHEMA_REGISTRY_USERNAME, SCHEMA_REGISTRY_PASSWORD and SCHEMA_REGISTRY_TLS_CA need a registry: set SCHEMA_REGISTRY_URL, or unset them")
	case (v.Username == "") != (v.Password == ""):
		return c, errors.New("only one of SCHEMA_REGISTRY_USERNAME and SCHEMA_REGISTRY_PASSWORD is set: set both")
	}
	c.Username, c.Password = v.Username, v.Password
	for text := range strings.SplitSeq(v.URL, ",") {
		text = strings.TrimSpace(text)
		if err := v.checkURL(text); err != nil {
			return c, err
		}
		c.URLs = append(c.URLs, text)
	}
	c.TLS, err = loadTLS("SCHEMA_REGISTRY_TLS", v.Authority, "", "")
	return c, err
}

// checkURL never repeats the URL, which may have a password in it.
func (v registryVariables) checkURL(text string) error {
	address, err := url.ParseRequestURI(text)
	switch {
	case err != nil || address.Host == "" || address.Scheme != "http" && address.Scheme != "https" || strings.ContainsAny(text, "@?"):
		return errors.New("SCHEMA_REGISTRY_URL cannot be used: write it like https://host:8081, and give a login in SCHEMA_REGISTRY_USERNAME and SCHEMA_REGISTRY_PASSWORD")
	case address.Scheme == "http" && v.Authority != "":
		return errors.New("SCHEMA_REGISTRY_TLS_CA is set, but SCHEMA_REGISTRY_URL has no TLS: use https://")
	case address.Scheme == "http" && v.Password != "" && !v.AllowCleartext && !loopback.Host(address.Hostname()):
		return errors.New("SCHEMA_REGISTRY_PASSWORD would cross the network unencrypted: " +
			"use https:// in SCHEMA_REGISTRY_URL, or set SCHEMA_REGISTRY_ALLOW_CLEARTEXT=true if nobody can read that network")
	}
	return nil
}
