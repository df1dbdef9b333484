package web

import (
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"github.com/stowage/stowage/internal/service/access"
)

const (
	defaultLimit = 100
	maxLimit     = 1000
)

// request is what a caller asks, and may ask.
type request struct {
	caller     access.Caller
	reach      reach
	tenant     string // of a namedTenant route; handlers must not read it from the path, which the parameter name overrules
	parameters url.Values
	limit      int
	body       []byte // of a route with a maxBody; only record checks whose it is
}

// account returns the tenant against whose bounds the request counts.
func (r request) account() string {
	if r.reach == namedTenant {
		return r.tenant
	}
	return r.caller.Tenant
}

func parseRequest(r *http.Request, row *route) (request, *refusal) {
	known := row.parameters
	if row.reach == namedTenant {
		known = append([]string{"name"}, known...)
	}
	parameters, refused := parseParameters(r.URL.RawQuery, known)
	if refused != nil {
		return request{}, refused
	}
	asked := request{reach: row.reach, tenant: r.PathValue("tenant"), parameters: parameters, limit: defaultLimit}
	if parameters.Has("name") { // no path can carry the names ".", ".." and "/"
		asked.tenant = parameters.Get("name")
	}
	if text := parameters.Get("limit"); text != "" {
		limit, err := strconv.Atoi(text)
		if err != nil || limit < 1 || limit > maxLimit {
			return request{}, badRequest("limit is %q: give 1 to %d", text, maxLimit)
		}
		asked.limit = limit
	}
	return asked, nil
}

func parseParameters(query string, known []string) (url.Values, *refusal) {
	parameters, err := url.ParseQuery(query)
	if err != nil {
		return nil, badRequest("the query cannot be read (%v): percent-encode its values", err)
	}
	for name, values := range parameters {
		if len(known) == 0 {
			return nil, badRequest("%q is not a parameter of this route, which has none", name)
		}
		if !slices.Contains(known, name) {
			return nil, badRequest("%q is not a parameter of this route: use %s", name, strings.Join(known, ", "))
		}
		if len(values) > 1 {
			return nil, badRequest("%s is given %d times: give it once", name, len(values))
		}
	}
	return parameters, nil
}
