// The script of every page.
import './forms'
import './picker'
import { setUpPalette } from './palette'

setUpPalette()
