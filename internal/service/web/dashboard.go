package web

import (
	"embed"
	"net/http"
)

// The files hold no tenant's data: a page asks the API for that.
var (
	//go:embed dashboard/index.html
	dashboardPage []byte
	//go:embed dashboard/station.html
	stationPage []byte
	//go:embed dashboard/*.js dashboard/*.css dashboard/*.svg
	assets embed.FS
)

// contentPolicy lets a page load nothing from elsewhere, and lets no script turn text into markup.
const contentPolicy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; " +
	"base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'"

// servePage serves the dashboard or the station. A browser's address bar cannot send a token,
// so the page is also the body of the 401, and then asks for one.
func servePage(gate *gate, page []byte) http.HandlerFunc {
	const htmlType = "text/html; charset=utf-8"
	return func(w http.ResponseWriter, r *http.Request) {
		_, refused := gate.identify(r)
		switch {
		case refused == nil:
			w.Header().Set("Content-Type", htmlType)
		case refused.status == http.StatusUnauthorized:
			refused.writeHeader(w, htmlType)
		default:
			http.Error(w, refused.message, refused.status)
			return
		}
		_, _ = w.Write(page)
	}
}

func asset(w http.ResponseWriter, r *http.Request) {
	http.ServeFileFS(w, r, assets, "dashboard/"+r.PathValue("file"))
}
