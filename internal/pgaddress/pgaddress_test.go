package pgaddress

import (
	"strings"
	"testing"
)

var samples = []struct{ input, password, pairs string }{
	{"postgresql://me:s%40fe@db.example:5433/city", "s@fe", "dbname=city host=db.example port=5433 user=me"},
	{"postgres://me:12/a@b#c?d%@[::1]/city", "12/a@b#c?d%", "dbname=city host=::1 user=me"},
	{"PG:postgresql:///city?user=me@corp&password=a+b", "a+b", "dbname=city user='me@corp'"},
	{`PG:dbname = 'our city' PASSWORD='it\'s so' schemas=a,b`, "it's so", "dbname='our city' schemas=a,b"},
	{"PG:", "", ""},
}

func TestThePasswordIsKeptApart(t *testing.T) {
	for _, sample := range samples {
		a, err := Parse(sample.input)
		if !Is(sample.input) || err != nil || a.Password != sample.password || a.Pairs() != sample.pairs {
			t.Errorf("%s: got %#v, %v", sample.input, a, err)
		}
	}
	for _, input := range []string{"postgresql://me:secret", "PG:password=my secret", "PG:sslpassword=secret"} {
		if _, err := Parse(input); err == nil || strings.Contains(err.Error(), "secret") {
			t.Errorf("%s: got %v", input, err)
		}
	}
}

func FuzzAddress(f *testing.F) {
	for _, sample := range samples {
		f.Add(sample.input)
	}
	f.Fuzz(func(t *testing.T, input string) {
		a, err := Parse(input)
		if err != nil {
			return
		}
		again, err := Parse("PG:" + a.Pairs())
		if err != nil || again.Password != "" || again.Pairs() != a.Pairs() {
			t.Errorf("%q reads back as %#v, %v", a.Pairs(), again, err)
		}
	})
}
