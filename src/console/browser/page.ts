// The script of every page.
import './forms'
import './picker'
