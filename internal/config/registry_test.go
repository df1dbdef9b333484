package config

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestARegistrysVariablesAreCheckedAndThePasswordIsNeverShown(t *testing.T) {
	const login = " USERNAME=u PASSWORD=hunter2"
	for variables, says := range map[string]string{
		"URL=http://a:8081,http://b:8081":                "",
		"URL=https://a" + login:                          "",
		"URL=http://127.0.0.1:8081" + login:              "",
		"URL=http://a ALLOW_CLEARTEXT=true" + login:      "",
		"URL=https://a,http://b" + login:                 "unencrypted",
		"URL=https://u:hunter2@a":                        "give a login in",
		"URL=a:8081":                                     "write it like",
		"URL=https://a PASSWORD=hunter2":                 "set both",
		"URL=http://a TLS_CA=ca.pem":                     "use https://",
		"URL=https://a TLS_CA=/no/such/file/hunter2.pem": "SCHEMA_REGISTRY_TLS_CA",
		login: "set SCHEMA_REGISTRY_URL",
	} {
		environ := map[string]string{}
		for variable := range strings.FieldsSeq(variables) {
			name, value, _ := strings.Cut(variable, "=")
			environ["SCHEMA_REGISTRY_"+name] = value
		}
		got, err := LoadConsumer(environ)
		if says == "" && (err != nil || got.Registry == nil) || says != "" && (err == nil || !strings.Contains(err.Error(), says) || strings.Contains(err.Error(), "hunter2")) {
			t.Errorf("%s: got %v, want %q", variables, err, says)
		}
	}
}

func TestARegistrysPasswordIsReadAgainFromItsFile(t *testing.T) {
	file := filepath.Join(t.TempDir(), "password")
	write := func(password string) {
		if err := os.WriteFile(file, []byte(password), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	write("old")
	client, err := loadRegistry(map[string]string{"SCHEMA_REGISTRY_URL": "https://a", "SCHEMA_REGISTRY_USERNAME": "u", "SCHEMA_REGISTRY_PASSWORD_FILE": file})
	if err != nil {
		t.Fatal(err)
	}
	write("new")
	if got := client.Config().Password; got != "new" {
		t.Errorf("the password is %q", got)
	}
}
