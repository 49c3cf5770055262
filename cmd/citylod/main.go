// Command citylod imports, serves, draws and profiles large city models.
package main

func main() {}
