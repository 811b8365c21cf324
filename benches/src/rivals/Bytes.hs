-- What the twins share: standard input and output as lazy lists of bytes, each a list of bits, highest first.
module Bytes (Bit (..), Byte, interactBytes) where

import Data.Array (Array, listArray)
import Data.Array.Base (unsafeAt)
import Data.Bits (testBit)
import qualified Data.ByteString.Builder as Builder
import qualified Data.ByteString.Builder.Prim as Prim
import qualified Data.ByteString.Lazy as Lazy
import Data.List (foldl')
import Data.Word (Word8)
import System.IO (stdout)

data Bit = O | I deriving (Eq)

type Byte = [Bit]

table :: Array Word8 Byte
table = listArray (0, 255) [[if testBit b i then I else O | i <- [7, 6 .. 0]] | b <- [0 .. 255 :: Word8]]

interactBytes :: ([Byte] -> [Byte]) -> IO ()
interactBytes program = do
  input <- Lazy.getContents
  let output = program (Lazy.foldr (\b rest -> (: rest) $! unsafeAt table (fromIntegral b)) [] input)
  Builder.hPutBuilder stdout (Prim.primMapListFixed (pack Prim.>$< Prim.word8) output)
  where
    pack = foldl' (\n bit -> 2 * n + if bit == I then 1 else 0) 0
