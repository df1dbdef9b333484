package web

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

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/chromedp"

	"github.com/stowage/stowage/test/teststack/shared"
)

var screenshots = flag.String("screenshots", "", "a directory in which the dashboard's tests leave pictures")

const patience = 2 * time.Minute

// newBrowser starts Chromium.
func newBrowser(t *testing.T) context.Context {
	t.Helper()
	for _, name := range []string{"chromium", "chromium-browser", "google-chrome"} {
		path, err := exec.LookPath(name)
		if err != nil {
			continue
		}
		options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(path), chromedp.WindowSize(1440, 900),
			chromedp.Flag("host-resolver-rules", "MAP rebound.test 127.0.0.1, MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"), chromedp.Flag("no-proxy-server", true))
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

// tab shows a site. A script error, a breach of the content policy or a request to another host fails the test.
type tab struct {
	t  *testing.T
	do func(...chromedp.Action[chromedp.Void])
}

func openTab(browser context.Context, s *site, path string) tab {
	t := s.t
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
			if err == nil && !strings.HasPrefix(sent.Request.URL, s.url+"/") {
				t.Errorf("the page asked for %s", sent.Request.URL)
			}
		}
	}()
	t.Cleanup(func() {
		closeTab()
		<-done
		<-done
	})
	opened := tab{t, func(actions ...chromedp.Action[chromedp.Void]) {
		t.Helper()
		limited, cancel := context.WithTimeout(ctx, patience)
		defer cancel()
		must(t, chromedp.Do(limited, actions...))
	}}
	opened.do(chromedp.Navigate(s.url + path))
	return opened
}

func run[Result any](page tab, action chromedp.Action[Result]) (result Result) {
	page.t.Helper()
	page.do(chromedp.Func(func(ctx context.Context, target *chromedp.Target) (err error) {
		result, err = action(ctx, target)
		return err
	}))
	return result
}

// await waits until a JavaScript expression has the value, compared as JSON.
func (page tab) await(expression string, want any) {
	page.t.Helper()
	wanted, err := json.Marshal(want)
	must(page.t, err)
	for deadline := time.Now().Add(patience); ; time.Sleep(50 * time.Millisecond) {
		got, err := json.Marshal(run(page, chromedp.Evaluate[any](expression)))
		if must(page.t, err); string(got) == string(wanted) {
			return
		}
		if time.Now().After(deadline) {
			page.t.Fatalf("%s is %.500s, want %s", expression, got, wanted)
		}
	}
}

// awaitTexts waits until the visible elements that match a selector read as given.
func (page tab) awaitTexts(selector string, want ...string) {
	page.t.Helper()
	page.await(fmt.Sprintf("[...document.querySelectorAll(%q)].filter(e => e.checkVisibility()).map(e => e.textContent)", selector), append([]string{}, want...))
}

func (page tab) awaitCount(selector string, want int) {
	page.t.Helper()
	page.await(fmt.Sprintf("document.querySelectorAll(%q).length", selector), want)
}

func (page tab) click(selector string) {
	page.t.Helper()
	page.do(chromedp.Click(chromedp.CSS(selector)))
}

// enter types over what a field holds.
func (page tab) enter(selector, text string) {
	page.t.Helper()
	page.do(chromedp.Evaluate[chromedp.Void](fmt.Sprintf("document.querySelector(%q).select()", selector)), chromedp.SendKeys(chromedp.CSS(selector), text))
}

func (page tab) setScheme(scheme string) {
	page.t.Helper()
	page.do(chromedp.Func(func(ctx context.Context, _ *chromedp.Target) error {
		features := []*emulation.MediaFeature{{Name: "prefers-color-scheme", Value: scheme}}
		_, err := chromedp.Call(ctx, emulation.SetEmulatedMedia, emulation.SetEmulatedMediaParams{Features: features})
		return err
	}))
}

// photograph saves the page in light and in dark, if -screenshots asks for that.
func (page tab) photograph(name string) {
	page.t.Helper()
	if *screenshots == "" {
		return
	}
	for _, scheme := range []string{"dark", "light"} {
		page.setScheme(scheme)
		time.Sleep(time.Second) // a pile is painted again, and then sharpened
		must(page.t, os.WriteFile(filepath.Join(*screenshots, name+"-"+scheme+".png"), run(page, chromedp.CaptureScreenshot()), 0o600))
	}
}
