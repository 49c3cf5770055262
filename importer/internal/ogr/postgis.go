package ogr

import (
	"errors"
	"os"
	"strings"

	"citylod/importer/internal/gdal"
)

func stagePostGIS(c *conversion) error {
	if found, err := gdal.HasDriver(c.ctx, c.format.driver); err != nil {
		return err
	} else if !found {
		return errors.New("this GDAL has no driver for PostgreSQL; install one that has, such as QGIS's")
	}
	c.env = []string{"PGCONNECT_TIMEOUT=30"} // libpq would wait for ever
	for _, variable := range os.Environ() {
		if strings.HasPrefix(variable, "PG") {
			c.env = append(c.env, variable)
		}
	}
	// Other users can see a program's arguments, but not its environment.
	if password := c.file.Database.Password; password != "" {
		c.env = append(c.env, "PGPASSWORD="+password)
	}
	c.open = []string{"PG:" + c.file.Database.Pairs()}
	if c.isQuery() {
		c.name = "query"
	}
	return nil
}

func (c *conversion) isQuery() bool { return c.file.Database != nil && c.SQL != "" }

// query returns a statement that takes columns from the user's query. That is run more than once, and as a subquery
// it cannot be one that changes the database.
func (c *conversion) query(columns string) string {
	return "SELECT " + columns + " FROM (\n" + strings.TrimRight(c.SQL, "; \t\r\n") + "\n) AS query"
}
