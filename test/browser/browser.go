// Package browser drives Chromium for the tests of the dashboard and the station.
package browser

import (
	"context"
	"encoding/json"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/cdproto/cdp"
	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/cdproto/input"
	"github.com/chromedp/cdproto/network"
	cdppage "github.com/chromedp/cdproto/page"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/stowage/stowage/test/teststack/shared"
)

var screenshots = flag.String("screenshots", "", "a directory in which the tests of pages leave pictures")

var patience = flag.Duration("patience", 2*time.Minute, "how long the tests of pages wait for a condition")

// Screen is a size at which pages are tested, in CSS pixels.
type Screen struct {
	Name          string
	Width, Height int64
}

// The screens. A page opens on the desk's.
var (
	Desk    = Screen{"desk", 1440, 900}
	Tablet  = Screen{"tablet", 1024, 768}
	Upright = Screen{"upright", 768, 1024} // the tablet, turned
	Phone   = Screen{"phone", 390, 800}
	Screens = []Screen{Desk, Tablet, Upright, Phone}
)

// cutOff lists the elements that the page or a scrolling box cuts off at a side. Text that ends in an ellipsis is meant to be.
const cutOff = `[document.documentElement, ...document.querySelectorAll("body *")].filter(e => {
	const style = getComputedStyle(e), clips = e === document.documentElement || style.overflowX !== "visible";
	return clips && e.checkVisibility() && !e.matches("input") && style.textOverflow !== "ellipsis" && e.scrollWidth > e.clientWidth + 1;
}).map(e => e.tagName + "#" + e.id + "." + e.className)`

// unusedFeatures begins with those that chromedp turns off. The others each start a renderer that no test uses, for every window.
const unusedFeatures = "Translate,BlinkGenPropertyTrees," +
	"InitialWebUI,PreloadTopChromeWebUI,SpareRendererForSitePerProcess,WebUIOmniboxAimPopup,WebUIOmniboxFullPopup,WebUIOmniboxPopup,WebUIReloadButton"

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// New starts Chromium. It can resolve one name, rebound.test, which stands for a hostile one that points at this machine.
func New(t *testing.T) context.Context {
	t.Helper()
	for _, name := range []string{"chromium", "chromium-browser", "google-chrome"} {
		path, err := exec.LookPath(name)
		if err != nil {
			continue
		}
		options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(path),
			chromedp.Flag("host-resolver-rules", "MAP rebound.test 127.0.0.1, MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"), chromedp.Flag("no-proxy-server", true),
			chromedp.DisableGPU, chromedp.Flag("disable-features", unusedFeatures))
		allocator, stop := chromedp.NewExecAllocator(context.WithoutCancel(t.Context()), options...)
		t.Cleanup(stop)
		browser, quit := chromedp.NewContext(allocator)
		t.Cleanup(quit)
		must(t, chromedp.Do(browser))
		return browser
	}
	shared.Missing(t, "chromium or google-chrome on the PATH")
	return nil
}

// Tab shows a site. A script error, a breach of the content policy or a request to another host fails the test.
type Tab struct {
	T  *testing.T
	Do func(...chromedp.Action[chromedp.Void])

	typedAt *time.Time // what the keyboard's clock said at the last key
}

// Open shows a path of the site at an origin, until the test ends.
func Open(browser context.Context, t *testing.T, origin, path string) Tab {
	t.Helper()
	ctx, closeTab := chromedp.NewContext(browser)
	console, requests := chromedp.Console(ctx), chromedp.Events(ctx, network.RequestWillBeSent)
	done := make(chan struct{})
	go func() {
		defer func() { done <- struct{}{} }()
		for message, err := range console {
			if err == nil && message.Type != "debug" && !strings.HasPrefix(message.Text, "Failed to load resource") {
				t.Errorf("the console says: %v", message)
			}
		}
	}()
	go func() {
		defer func() { done <- struct{}{} }()
		for sent, err := range requests {
			if err == nil && !strings.HasPrefix(sent.Request.URL, origin+"/") {
				t.Errorf("the page asked for %s", sent.Request.URL)
			}
		}
	}()
	t.Cleanup(func() {
		closeTab()
		<-done
		<-done
	})
	opened := Tab{T: t, typedAt: new(time.Now()), Do: func(actions ...chromedp.Action[chromedp.Void]) {
		t.Helper()
		limited, cancel := context.WithTimeout(ctx, time.Minute+*patience)
		defer cancel()
		must(t, chromedp.Do(limited, actions...))
	}}
	opened.Resize(Desk)
	opened.Do(chromedp.Navigate(origin + path))
	return opened
}

// Run returns what an action gives.
func Run[Result any](page Tab, action chromedp.Action[Result]) (result Result) {
	page.T.Helper()
	page.Do(chromedp.Func(func(ctx context.Context, target *chromedp.Target) (err error) {
		result, err = action(ctx, target)
		return err
	}))
	return result
}

// Await waits until a JavaScript expression has the value, compared as JSON.
func (page Tab) Await(expression string, want any) {
	page.T.Helper()
	wanted, err := json.Marshal(want)
	must(page.T, err)
	for deadline := time.Now().Add(*patience); ; time.Sleep(50 * time.Millisecond) {
		got, err := json.Marshal(Run(page, chromedp.Evaluate[any](expression)))
		if must(page.T, err); string(got) == string(wanted) {
			return
		}
		if time.Now().After(deadline) {
			page.T.Fatalf("%s is %.500s, want %s", expression, got, wanted)
		}
	}
}

// AwaitTexts waits until the visible elements that match a selector read as given.
func (page Tab) AwaitTexts(selector string, want ...string) {
	page.T.Helper()
	page.Await(fmt.Sprintf("[...document.querySelectorAll(%q)].filter(e => e.checkVisibility()).map(e => e.textContent)", selector), append([]string{}, want...))
}

// AwaitCount waits until so many elements match a selector.
func (page Tab) AwaitCount(selector string, want int) {
	page.T.Helper()
	page.Await(fmt.Sprintf("document.querySelectorAll(%q).length", selector), want)
}

// AwaitPart waits until a visible element that matches a selector has the text in its own.
func (page Tab) AwaitPart(selector, text string) {
	page.T.Helper()
	page.Await(fmt.Sprintf(`(texts => texts.some(t => t.includes(%q)) || texts)([...document.querySelectorAll(%q)].filter(e => e.checkVisibility()).map(e => e.textContent))`, text, selector), true)
}

// AwaitInView waits until the elements that match a selector are on the screen, with nothing over their corners.
func (page Tab) AwaitInView(selector string) {
	page.T.Helper()
	page.Await(fmt.Sprintf(`(all => all.length > 0 && all.every(e => {
		const r = e.getBoundingClientRect(), inset = Math.min(6, r.height / 2);
		return [[r.left + inset, r.top + inset], [r.right - inset, r.bottom - inset]].every(at => e.contains(document.elementFromPoint(...at)));
	}))([...document.querySelectorAll(%q)])`, selector), true)
}

// AwaitFocus waits until an element that matches a selector has the keyboard's focus.
func (page Tab) AwaitFocus(selector string) {
	page.T.Helper()
	page.Await(fmt.Sprintf("(e => e.matches(%q) || e.outerHTML)(document.activeElement)", selector), true)
}

// Pixels is an expression for how many pixels of the canvas #pile pass a test of their r, g, b and a.
func Pixels(test string) string {
	return `(() => {
		const canvas = document.getElementById("pile"), copy = new OffscreenCanvas(canvas.width, canvas.height).getContext("2d");
		copy.drawImage(canvas, 0, 0);
		const data = copy.getImageData(0, 0, canvas.width, canvas.height).data;
		let count = 0;
		for (let i = 0; i < data.length; i += 4) { const r = data[i], g = data[i + 1], b = data[i + 2], a = data[i + 3]; count += ` + test + `; }
		return count;
	})()`
}

// Eval runs JavaScript.
func (page Tab) Eval(script string) {
	page.T.Helper()
	page.Do(chromedp.Evaluate[chromedp.Void](script))
}

// Type presses keys wherever the focus is, as a barcode scanner does. "\r" is Enter, and "\n" is Ctrl+J.
// However busy the machine is, the page sees all the keys at one instant, at least a second after those of the last call.
func (page Tab) Type(keys string) {
	page.T.Helper()
	*page.typedAt = page.typedAt.Add(max(time.Second, time.Since(*page.typedAt)))
	page.Do(chromedp.Func(func(ctx context.Context, _ *chromedp.Target) error {
		for _, r := range keys {
			for _, key := range strokesOf(r) {
				key.Timestamp = input.TimeSinceEpoch(float64(page.typedAt.UnixMilli()) / 1000)
				if _, err := chromedp.Call(ctx, input.DispatchKeyEvent, *key); err != nil {
					return err
				}
			}
		}
		return nil
	}))
}

// strokesOf returns a key's press and release. The press carries the text, so that a page which prevents it gets no text, as with a real keyboard.
func strokesOf(r rune) []*input.DispatchKeyEventParams {
	if r == '\n' {
		strokes := kb.Encode('j')
		down, up := strokes[0], strokes[len(strokes)-1]
		down.Modifiers, up.Modifiers = int64(chromedp.ModifierCtrl), int64(chromedp.ModifierCtrl)
		return []*input.DispatchKeyEventParams{down, up}
	}
	strokes := kb.Encode(r)
	down, up := strokes[0], strokes[len(strokes)-1]
	down.Text = strokes[1].Text // the stroke between them, if the key has a text
	return []*input.DispatchKeyEventParams{down, up}
}

// Focus brings the tab to the front. A page behind another does not refresh.
func (page Tab) Focus() {
	page.T.Helper()
	page.Do(chromedp.Func(func(ctx context.Context, _ *chromedp.Target) error {
		_, err := chromedp.Call(ctx, cdppage.BringToFront, cdp.Empty{})
		return err
	}))
}

// Resize gives the page another screen.
func (page Tab) Resize(screen Screen) {
	page.T.Helper()
	page.Do(chromedp.EmulateViewport(screen.Width, screen.Height))
}

// OnEveryScreen checks at each size that nothing is cut off, and that each of the selectors is in view. It ends at the desk's.
func (page Tab) OnEveryScreen(name string, inView ...string) {
	page.T.Helper()
	for _, screen := range Screens {
		page.Resize(screen)
		page.Photograph(name + "-" + screen.Name)
		page.Await(cutOff, []string{})
		for _, selector := range inView {
			page.AwaitInView(selector)
		}
	}
	page.Resize(Desk)
}

// Click clicks the first element that matches a selector.
func (page Tab) Click(selector string) {
	page.T.Helper()
	page.Do(chromedp.Click(chromedp.CSS(selector)))
}

// Enter types over what a field holds.
func (page Tab) Enter(selector, text string) {
	page.T.Helper()
	page.Do(chromedp.Evaluate[chromedp.Void](fmt.Sprintf("document.querySelector(%q).select()", selector)), chromedp.SendKeys(chromedp.CSS(selector), text))
}

// SetScheme makes the reader prefer "light" or "dark".
func (page Tab) SetScheme(scheme string) {
	page.T.Helper()
	page.Do(chromedp.Func(func(ctx context.Context, _ *chromedp.Target) error {
		features := []*emulation.MediaFeature{{Name: "prefers-color-scheme", Value: scheme}}
		_, err := chromedp.Call(ctx, emulation.SetEmulatedMedia, emulation.SetEmulatedMediaParams{Features: features})
		return err
	}))
}

// Photograph saves the page in light and in dark, if -screenshots asks for that.
func (page Tab) Photograph(name string) {
	page.T.Helper()
	if *screenshots == "" {
		return
	}
	for _, scheme := range []string{"dark", "light"} {
		page.SetScheme(scheme)
		page.Eval("window.drawn = false; requestAnimationFrame(() => requestAnimationFrame(() => requestAnimationFrame(() => drawn = true)))")
		page.Await(`drawn && (c => c.clientWidth === 0 || c.width === 2 * c.clientWidth)(document.getElementById("pile"))`, true) // a pile is sharp once it rests
		must(page.T, os.WriteFile(filepath.Join(*screenshots, name+"-"+scheme+".png"), Run(page, chromedp.CaptureScreenshot()), 0o600))
	}
}
