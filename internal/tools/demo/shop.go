package demo

import (
	"context"
	"fmt"
	"math/rand/v2"
	"strings"
	"time"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/tools/send"
)

const (
	shopTenant = "shop"
	orderEvery = 4 * time.Second
)

// The shop measures in kilograms and millimetres.
var shopSettings = [][2]string{
	{"capacity", "12"},
	{"algorithm", "3d"},
	{"length", "450"},
	{"width", "350"},
	{"height", "250"},
	{"bin_kind", "carton"},
	{"rotation", "any"},
	{"bin_types", `[
		{"name":"XS","cost":0.25,"capacity":3,"length":210,"width":180,"height":140,"tare":0.08},
		{"name":"S","cost":0.42,"capacity":6,"length":300,"width":220,"height":150,"tare":0.18},
		{"name":"M","cost":0.58,"capacity":10,"length":350,"width":280,"height":200,"tare":0.3},
		{"name":"L","cost":0.9,"tare":0.5}]`},
}

// article is one of the made-up shop's goods. Its barcode is an EAN-13 of the range that is kept for use within a firm.
type article struct {
	id, name, barcode     string
	grams                 event.Quantity
	length, width, height int
	upright               bool
	mostOrdered           int
}

var articles = []article{
	{"mug", "Stoneware mug", "2000000000114", 400, 120, 90, 100, true, 4},
	{"teapot", "Cast-iron teapot", "2000000000183", 1600, 200, 170, 130, true, 1},
	{"tea", "Earl Grey, 250 g", "2000000000251", 290, 80, 80, 140, false, 3},
	{"cookbook", "Cookbook", "2000000000329", 1100, 260, 200, 30, false, 1},
	{"towel", "Linen tea towel", "2000000000398", 120, 200, 140, 20, false, 3},
	{"jam", "Apricot jam", "2000000000466", 520, 75, 75, 100, true, 6},
	{"board", "Oak chopping board", "2000000000534", 1300, 380, 250, 25, false, 1},
	{"candle", "Beeswax candle", "2000000000602", 350, 70, 70, 150, false, 2},
	{"pot", "Enamel casserole", "2000000000671", 4200, 320, 260, 170, true, 2},
	{"scales", "Kitchen scales", "2000000000749", 650, 220, 170, 45, false, 1},
}

// shop sends the orders A1, A2 and so on.
type shop struct {
	sender *send.Sender
	random *rand.Rand
	sent   int
}

func newShop(sender *send.Sender) *shop {
	return &shop{sender: sender, random: rand.New(rand.NewPCG(4, 1))}
}

// advance sends the order that is due, if any, once the feed has run for the elapsed time.
func (s *shop) advance(ctx context.Context, elapsed time.Duration) error {
	if elapsed%orderEvery != 0 {
		return nil
	}
	s.sent++
	lines := make([]string, 2+s.random.IntN(4))
	if s.sent%5 == 0 { // a large order, which takes several cartons
		lines = make([]string, len(articles))
	}
	for i, chosen := range s.random.Perm(len(articles))[:len(lines)] {
		a := articles[chosen]
		lines[i] = fmt.Sprintf(`{"item_id":%q,"quantity":%d,"size":%s,"length":%d,"width":%d,"height":%d,"upright":%t,"meta":{"name":%q,"barcode":%q}}`,
			a.id, 1+s.random.IntN(a.mostOrdered), a.grams*event.Unit/1000, a.length, a.width, a.height, a.upright, a.name, a.barcode)
	}
	order := fmt.Appendf(nil, `{"type":"order","order_id":"A%d","meta":{"channel":"web"},"items":[%s]}`, s.sent, strings.Join(lines, ","))
	return s.sender.Send(ctx, shopTenant, order)
}
